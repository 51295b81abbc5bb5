// Helpers for the document. Text only ever goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);

/** A new element. Properties are assigned, and children may be text. */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** The options of a select, from pairs of value and label. */
export const options = (pairs) => pairs.map(([value, label]) => new Option(label, value));

/** Show a value in a select, adding it if it is not among the options. */
export function choose(select, value, label = value) {
  if (![...select.options].some((option) => option.value === value)) {
    select.add(new Option(label, value));
  }
  select.value = value;
}

/** Show a value in a text field, unless that would spoil what is being typed. */
export function fill(input, value) {
  const typing = input === document.activeElement && input.value !== input.defaultValue;
  if (!typing) input.value = input.defaultValue = value;
}

/** Pass on what is typed in a text field, once it is entered. */
export function onEntry(input, use) {
  input.addEventListener("change", () => {
    input.defaultValue = input.value;
    use(input.value.trim());
  });
}

/** A button that is switched off this way keeps the focus, and can still be read. */
export const enable = (button, enabled) => button.setAttribute("aria-disabled", !enabled);

export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
