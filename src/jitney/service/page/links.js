// Handing out a phone page's link, or a key.

import { call, get } from "./api.js";
import { ask, field } from "./dialog.js";
import { element } from "./text.js";

// Text to be copied. `said` is the line under it.
export function secret(label, value) {
  const made = field(label, "secret", { value, readOnly: true, maxLength: undefined });
  const input = made.querySelector("input");
  const said = element("span", { className: "faint", role: "status" });
  const copy = element("button", { type: "button", className: "button primary" }, "Copy");
  input.onfocus = () => input.select();
  copy.onclick = async () => {
    input.select();
    const copied = await navigator.clipboard?.writeText(input.value).then(() => true, () => false);
    said.textContent = copied ? "Copied." : "It is selected. Copy it with the keyboard.";
  };
  return { input, said, parts: [made, element("div", { className: "buttons copy" }, copy, said)] };
}

// `url` is the route of the token, and `page` the page that it opens.
export async function showLink(title, url, page, reach) {
  const linkOf = ({ token }) => new URL(`${page}#token=${token}`, location).href;
  const { input, said, parts } = secret("Link", linkOf(await get(url)));
  async function renew() {
    const text = "The present link stops working at once, and the new one has to be sent.";
    const act = () => call("DELETE", url);
    const renewed = await ask({ title: "Replace the link?", parts: [text], submit: "Replace it", dismiss: "Back", danger: true, act });
    if (renewed) [input.value, said.textContent] = [linkOf(renewed), "This is the new link."];
  }
  const opened = (_, go) => {
    [go.type, go.className, go.onclick] = ["button", "button", renew];
  };
  return ask({ title, parts: [`Send it by text or mail. Whoever has it can ${reach}.`, ...parts], submit: "Revoke and replace", opened });
}
