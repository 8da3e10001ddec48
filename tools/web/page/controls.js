// The form of settings.  It shows an address's parameters, and gives new ones when it is changed.
import {byId, element} from "./dom.js";
import {USUAL, isBootOption, valueIn} from "./settings.js";

const form = byId("settings");

/** The lists of policies and of options come from the kernel that was built. */
function addKernelChoices({policies, options}) {
  form.elements.policy.append(...Object.entries(policies).map(([name, summary]) =>
    element("option", {value: name, title: summary}, name)));
  byId("options").append(...options.filter(option => option.form.includes("|")).map(option =>
    element("label", {}, element("code", {}, option.name),
      element("select", {name: option.name}, ...option.form.split("|").map(choice =>
        element("option", {}, choice))),
      element("small", {}, option.summary))));
}

/** An address may ask for a value that is not on the menu. */
export function showValue(control, value) {
  if (control.options && ![...control.options].some(option => option.value === value))
    control.append(element("option", {value}, value));
  control.value = value;
}

export class Controls {
  #usual;

  constructor(layout, onChange) {
    addKernelChoices(layout);
    this.#usual = {...Object.fromEntries(layout.options.map(({name, usual}) => [name, usual])),
                   ...USUAL, frames: ""};
    const apply = event => {
      event.preventDefault();
      byId("more").open = false;
      onChange(this.#read());
    };
    form.addEventListener("submit", apply);
    form.addEventListener("change", event => byId("more").contains(event.target) || apply(event));
    form.addEventListener("keydown", ({key}) => { byId("more").open &&= key !== "Escape"; });
  }

  get #named() {
    return [...form.elements].filter(control => control.name);
  }

  show(parameters) {
    const named = this.#named;
    for (const control of named)
      showValue(control, valueIn(parameters, control.name) || this.#usual[control.name]);
    byId("other-options").value = [...parameters]
      .filter(([name]) => isBootOption(name) && !named.some(control => control.name === name))
      .map(pair => pair.join("=")).join(" ");
  }

  #read() {
    const old = new URLSearchParams(location.search);
    const pairs = [
      ...this.#named.map(({name, value}) => [name, value.trim()])
        .filter(([name, value]) => value !== this.#usual[name]),
      ...byId("other-options").value.split(" ").filter(Boolean).map(word => {
        const [name, ...value] = word.split("=");
        return [name, value.join("=")];
      }),
    ];
    const isSameCommand = form.elements.run.value === valueIn(old, "run");
    return new URLSearchParams([...pairs, ...[...old].filter(([name]) =>
      name === "slow" || (name === "pause" && isSameCommand))]);
  }
}
