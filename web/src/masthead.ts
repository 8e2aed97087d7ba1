// The top of the page: examples, the link, and light or dark.

import type { Address } from "./address.ts";
import { button, h, icon } from "./dom.ts";
import { examples } from "./examples/index.ts";

export function masthead(address: Address, say: (message: string) => void) {
  const groups = [...new Set(examples.map(({ group }) => group))].map((label) => {
    const own = examples.filter(({ group }) => group === label);
    return h("optgroup", { label }, ...own.map(({ name, title }) => h("option", { value: name }, title)));
  });
  const menu = h("select", { "aria-label": "Examples" }, h("option", { value: "", hidden: "" }, "Examples"), ...groups);
  menu.addEventListener("change", () => {
    const example = examples.find(({ name }) => name === menu.value);
    if (example) void address.openExample(example.name, example.state);
  });
  address.store.watch(
    ({ grammar, expression }) => [grammar.text, expression],
    ({ grammar, expression }) => {
      const example = examples.find(
        ({ state }) => state.grammar.text === grammar.text && state.expression === expression,
      );
      menu.value = example?.name ?? "";
    },
  );

  const share = async () => {
    if (!(await address.save())) return;
    try {
      await navigator.clipboard.writeText(location.href);
      say("The link is copied.");
    } catch {
      say("The link is in the address bar.");
    }
  };
  const turn = () => {
    const { dataset } = document.documentElement;
    const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    dataset.theme = isDark ? "light" : "dark";
  };
  const moon = icon("M13.5 9.5a5.8 5.8 0 1 1-7-7 5 5 0 0 0 7 7z");
  return h(
    "header",
    { class: "masthead" },
    h("h1", {}, h("img", { src: "icon.svg", alt: "" }), "fixre", h("span", {}, "playground")),
    menu,
    button({}, share, "Copy link"),
    button({ class: "square", "aria-label": "Light or dark", title: "Light or dark" }, turn, moon),
  );
}
