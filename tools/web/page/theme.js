// Light or dark: the system's choice, until the button is pressed.  style.css has the colours.
export function followTheme(button, onChange) {
  const system = matchMedia("(prefers-color-scheme: dark)"), root = document.documentElement;
  const set = isDark => {
    root.dataset.theme = isDark ? "dark" : "light";
    button.setAttribute("aria-pressed", isDark);
    onChange();
  };
  system.onchange = () => set(system.matches);
  button.onclick = () => set(root.dataset.theme !== "dark");
  set(system.matches);
}
