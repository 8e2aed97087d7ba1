// The views behind a row of tabs, which the arrow keys move along.

import { button, h } from "./dom.ts";
import { type Store, type View, views } from "./state.ts";

export function tabs(store: Store, panels: Record<View, HTMLElement>) {
  const names = Object.keys(views) as View[];
  const buttons = names.map((view) => {
    const [panel, id] = [panels[view], `${view}-tab`];
    Object.assign(panel, { id: `${view}-view`, className: "view", role: "tabpanel" });
    panel.setAttribute("aria-labelledby", id);
    const tab = button({ id, role: "tab", "aria-controls": panel.id }, () => store.update({ view }), views[view]);
    store.watch(
      (state) => [state.view === view],
      (state) => {
        panel.hidden = state.view !== view;
        tab.ariaSelected = `${!panel.hidden}`;
        tab.tabIndex = panel.hidden ? -1 : 0;
      },
    );
    return tab;
  });
  const list = h("div", { class: "tabs", role: "tablist", "aria-label": "Views" }, ...buttons);
  list.addEventListener("keydown", (event) => {
    const index = names.indexOf(store.state.view);
    const to = { ArrowLeft: index - 1, ArrowRight: (index + 1) % names.length, Home: 0, End: -1 }[event.key];
    if (to === undefined || event.altKey) return;
    event.preventDefault();
    buttons.at(to)?.click();
    buttons.at(to)?.focus();
  });
  return h(
    "section",
    { id: "views", class: "pane", "aria-label": "Results" },
    list,
    ...names.map((view) => panels[view]),
  );
}
