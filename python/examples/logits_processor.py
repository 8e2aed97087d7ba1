"""Holds a model of `transformers` to a grammar.

    vocabulary = vocabulary_of(tokenizer)
    parser = fixre.Parser(fixre.Grammar.load("grammars/json.fix"))
    processor = GrammarProcessor(parser.constraint(vocabulary))
    model.generate(**prompts, logits_processor=[processor])

This needs only NumPy: it takes the arrays of that and the tensors of PyTorch alike.
"""

import json
import re
from typing import Any

import numpy as np

import fixre


class GrammarProcessor:
    """Gives a score of minus infinity to each piece that cannot come next.

    It serves one call of `generate`, since it takes the first `input_ids` for the prompts. Rows are
    known by their ids, so beams may be reordered and drafts taken back.
    """

    def __init__(self, start: fixre.Constraint) -> None:
        self.start = start.copy()
        self.prompt_length: int | None = None
        self.after: dict[tuple[fixre.Constraint, int], fixre.Constraint | None] = {}

    def __call__(self, input_ids: Any, scores: Any) -> Any:
        if self.prompt_length is None:
            self.prompt_length = input_ids.shape[1]
        rows = [self.follow(ids) for ids in input_ids[:, self.prompt_length :].tolist()]
        # Models often have more scores than their tokenizers have pieces.
        width = scores.shape[1]
        masks = np.zeros((len(rows), -(-width // 32)), np.uint32)
        for constraint, mask in zip(rows, masks, strict=True):
            if constraint is not None:
                constraint.fill_mask(mask)
        if not masks.any():
            raise ValueError("no row can go on within the grammar")
        bits = np.unpackbits(masks.astype("<u4").view(np.uint8), axis=1, bitorder="little")
        # `generate` may keep what it gave, as the raw logits. This copies an array or a tensor.
        masked = scores * 1
        masked[bits[:, :width] == 0] = -np.inf
        return masked

    def follow(self, ids: list[int]) -> fixre.Constraint | None:
        """The constraint after `ids`, or `None` for a beam that was filled with a masked piece."""
        constraint: fixre.Constraint | None = self.start
        for piece in ids:
            if constraint is None:
                break
            if (constraint, piece) not in self.after:
                self.after[constraint, piece] = advanced(constraint, piece)
            constraint = self.after[constraint, piece]
        return constraint


def advanced(constraint: fixre.Constraint, piece: int) -> fixre.Constraint | None:
    # What follows the end of a text is padding.
    if constraint.has_ended:
        return constraint
    constraint = constraint.copy()
    try:
        constraint.advance(piece)
    except fixre.NotAllowedError:
        return None
    return constraint


def vocabulary_of(tokenizer: Any) -> fixre.Vocabulary:
    """The pieces of a fast tokenizer that is byte-level, as GPT-2's is, or like SentencePiece."""
    decoder = json.dumps(json.loads(tokenizer.backend_tokenizer.to_str())["decoder"])
    if '"ByteLevel"' in decoder:
        decode = from_byte_level
    elif '"Metaspace"' in decoder or '"ByteFallback"' in decoder:
        decode = from_sentence_piece
    else:
        raise ValueError(f"the bytes of the pieces are not known for the decoder {decoder}")

    ids = tokenizer.get_vocab()
    pieces = [b""] * (max(ids.values()) + 1)
    for name, piece in ids.items():
        added = tokenizer.added_tokens_decoder.get(piece)
        pieces[piece] = decode(name) if added is None else b"" if added.special else name.encode()
    return fixre.Vocabulary(pieces, eos=tokenizer.eos_token_id)


# In a byte-level name, the bytes that do not print are the characters from U+0100 on, in order.
UNPRINTED = dict(enumerate([*range(0x21), *range(0x7F, 0xA1), 0xAD], start=0x100))


def from_byte_level(name: str) -> bytes:
    return name.translate(UNPRINTED).encode("latin-1")


def from_sentence_piece(name: str) -> bytes:
    if re.fullmatch("<0x[0-9A-F]{2}>", name):
        return bytes.fromhex(name[3:5])
    return name.replace("\N{LOWER ONE EIGHTH BLOCK}", " ").encode()
