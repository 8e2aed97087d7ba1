// Controls that show a part of the state, and change it.

import { h } from "./dom.ts";
import type { State, Store } from "./state.ts";

export function menu<K extends string>(
  store: Store,
  label: string,
  choices: Record<K, string>,
  get: (state: State) => NoInfer<K>,
  set: (value: NoInfer<K>) => void,
) {
  const options = Object.entries<string>(choices).map(([value, title]) => h("option", { value }, title));
  const select = h("select", { "aria-label": label }, ...options);
  select.addEventListener("change", () => set(select.value as K));
  show(store, select, get);
  return field(label, select);
}

/** Keeps the value of a control that of the state. */
export function show(store: Store, control: { value: string }, get: (state: State) => string | number) {
  store.watch(
    (state) => [get(state)],
    (state) => {
      if (control.value !== `${get(state)}`) control.value = `${get(state)}`;
    },
  );
}

export const field = (label: string, control: HTMLElement) =>
  h("label", { class: "field" }, h("span", {}, label), control);
