//! What can go wrong with a vocabulary or a constraint.

use std::fmt;

use crate::limits::LimitError;

/// A [`Vocabulary`](super::Vocabulary) could not be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VocabularyError {
    /// The id for the end of the text is not that of a piece.
    UnknownEos {
        /// The id.
        eos: u32,
        /// The number of pieces.
        pieces: usize,
    },
    /// The pieces and their bytes number more than 2³¹ in all.
    TooLarge,
}

/// A call on a [`Constraint`](super::Constraint) failed, and left it as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MaskError {
    /// The piece with this id cannot come next.
    NotAllowed(u32),
    /// The vocabulary has no piece with this id.
    UnknownPiece(u32),
    /// The mask has too few words for the vocabulary.
    ShortMask {
        /// The words that it has.
        words: usize,
        /// The words that it needs.
        needed: usize,
    },
    /// More pieces were to be taken back than there are.
    Rollback {
        /// The pieces to take back.
        count: usize,
        /// The pieces that have been taken.
        taken: usize,
    },
    /// The call gave up, which says nothing about the answer.
    Limit(LimitError),
}

impl From<LimitError> for MaskError {
    fn from(error: LimitError) -> MaskError {
        MaskError::Limit(error)
    }
}

impl fmt::Display for VocabularyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            VocabularyError::UnknownEos { eos, pieces } => write!(
                f,
                "the end of the text has id {eos}, but the vocabulary has only {pieces} pieces; \
                 fill it up with empty ones"
            ),
            VocabularyError::TooLarge => f.write_str("the vocabulary is larger than 2 GiB"),
        }
    }
}

impl fmt::Display for MaskError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            MaskError::NotAllowed(id) => write!(f, "piece {id} cannot come next"),
            MaskError::UnknownPiece(id) => write!(f, "the vocabulary has no piece {id}"),
            MaskError::ShortMask { words, needed } => {
                write!(
                    f,
                    "the mask has {words} words of 32 bits, but the vocabulary needs {needed}"
                )
            }
            MaskError::Rollback { count, taken } => {
                write!(f, "cannot roll back {count} of {taken} pieces")
            }
            MaskError::Limit(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for VocabularyError {}

impl std::error::Error for MaskError {}
