// The derivative of the grammar, stepped symbol by symbol.
//
// Invariant: all the steps come in one reply, so stepping never waits for the engine.

import { button, fill, h, icon } from "../dom.ts";
import type { Editor } from "../editor.ts";
import { ask } from "../engine.ts";
import { coloured } from "../highlight.ts";
import type { Step } from "../protocol.ts";
import type { Store } from "../state.ts";
import { badge, failure, sentence, visible } from "../wording.ts";

const PLAY_MS = 700;
/** The symbols that the tape shows on each side of the step. */
const REACH = 40;
/** The symbols that the heading quotes. */
const QUOTED = 24;
/** The earlier steps that are listed. */
const HISTORY = 8;

const verdicts = {
  member: () => [badge("good", "Member"), "It matches the empty text, so the input may end here."],
  viable: () => [badge("plain", "Open"), "It does not match the empty text, so more must follow."],
  dead: () => [badge("bad", "Dead"), "It matches nothing, so no member starts this way."],
};

const pictured = (symbol: string) => (symbol === " " ? "␣" : visible(symbol));

export function derivativeView(store: Store, input: Editor) {
  let trace: { steps: Step[]; stop: string | null; symbols: string[] } | undefined;
  let player: ReturnType<typeof setInterval> | undefined;
  const last = () => (trace?.steps.length ?? 1) - 1;
  const current = () => Math.min(store.state.step, last());
  const go = (step: number) => store.update({ step: Math.max(0, Math.min(step, last())) });
  const jump = (step: number) => {
    setPlaying(false);
    go(step);
  };
  const control = (name: string, path: string, to: () => number) =>
    button({ class: "square", "aria-label": name, title: name }, () => jump(to()), icon(path));

  const play = button({ class: "primary play" }, () => setPlaying(player === undefined), "Play");
  function setPlaying(isPlaying: boolean) {
    clearInterval(player);
    player = isPlaying
      ? setInterval(() => (current() + 1 < last() ? go(current() + 1) : jump(last())), PLAY_MS)
      : undefined;
    play.textContent = isPlaying ? "Pause" : "Play";
    if (isPlaying && current() === last()) go(0);
  }
  const slider = h("input", { type: "range", min: 0, "aria-label": "Symbols read" });
  slider.addEventListener("input", () => jump(slider.valueAsNumber));
  const position = h("span", { class: "position" });
  const bar = h(
    "div",
    { class: "bar" },
    control("First step", "M4 3v10M12 3 7 8l5 5", () => 0),
    control("Previous step", "M10 3 5 8l5 5", () => current() - 1),
    control("Next step", "m6 3 5 5-5 5", () => current() + 1),
    control("Last step", "M12 3v10M4 3l5 5-5 5", last),
    play,
    slider,
    position,
  );
  const body = h("div", { class: "scroll" });
  const element = h("div", {}, bar, body);

  function tape(symbols: string[], step: number) {
    const first = Math.max(0, step - REACH);
    const cells = symbols.slice(first, step + REACH).map((symbol, index) => {
      const after = first + index + 1;
      const state = after === step ? "read latest" : after < step ? "read" : after > last() ? "beyond" : "";
      return button({ class: state, tabindex: -1 }, () => jump(after), pictured(symbol));
    });
    return h("div", { class: "tape" }, ...cells);
  }

  function draw() {
    const [step, now] = [current(), trace?.steps[current()]];
    if (!trace || !now || store.state.view !== "derivative") return;
    const { steps, symbols, stop } = trace;
    slider.max = `${last()}`;
    slider.value = `${step}`;
    position.textContent = `${step} of ${last()}`;
    const title = (step: number) => (step === 0 ? "start" : pictured(symbols[step - 1] ?? ""));
    const earlier = steps
      .slice(Math.max(0, step - HISTORY), step)
      .reverse()
      .map(({ term, expected, next }, index) =>
        button(
          { class: "entry" },
          () => {
            // This button is about to go.
            slider.focus({ preventScroll: true });
            jump(step - 1 - index);
          },
          h("b", {}, title(step - 1 - index)),
          h("span", { class: "ending" }, coloured(term ?? (expected.join(" | ") || (next ?? "")), "fix")),
        ),
      );
    const read =
      (step > QUOTED ? "…" : "") +
      symbols
        .slice(Math.max(0, step - QUOTED), step)
        .map(pictured)
        .join("");
    const strip = tape(symbols, step);
    const card = h(
      "div",
      { class: "card" },
      h(
        "h3",
        {},
        ...(step === 0 ? ["The grammar, before any symbol"] : ["What is left to match after ", h("code", {}, read)]),
      ),
      now.term === null
        ? h(
            "p",
            { class: "faint" },
            "A grammar with tokens has a lexer, which no term can show. This is what its matcher knows.",
          )
        : coloured(now.term, "fix", true),
      h("div", { class: "summary" }, ...verdicts[now.status]()),
      now.expected.length > 0 &&
        h("div", { class: "summary expected" }, badge("plain", "Needs"), coloured(now.expected.join(" | "), "fix")),
      now.next && h("div", { class: "summary next" }, badge("plain", "Next"), coloured(now.next, "fix")),
      stop && step === last() && h("div", { class: "summary" }, badge("warn", "Stopped"), sentence(stop)),
    );
    fill(body, symbols.length > 0 && strip, card, earlier.length > 0 && h("h3", {}, "Earlier steps"), ...earlier);
    const latest = strip.querySelector<HTMLElement>(".latest");
    if (latest) strip.scrollLeft = latest.offsetLeft - strip.clientWidth / 2;
    input.light([0, symbols.slice(0, step).join("").length]);
  }

  store.watchIn("derivative", element, ["grammar", "input"], async ({ grammar, input: text }, signal) => {
    signal.addEventListener("abort", () => setPlaying(false));
    const outcome = await ask("derivatives", { source: grammar, input: text }, signal);
    trace = "value" in outcome ? { ...outcome.value, symbols: [...text] } : undefined;
    bar.hidden = !trace;
    if ("error" in outcome) fill(body, failure(outcome.error));
    draw();
  });
  store.watch(({ step }) => [step], draw);
  return element;
}
