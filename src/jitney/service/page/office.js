// What only an admin can do in the console: staff keys, erasing and the export. See ACTIONS in main.js.

import { call, path, query, request } from "./api.js";
import { ask, choice, confirm, field } from "./dialog.js";
import { secret } from "./links.js";
import { element, sentence } from "./text.js";

const SLOW_MS = 600_000;
const ROLES = [["dispatcher", "Dispatcher"], ["admin", "Admin: also keys, exports and erasing"]];

export async function addKey() {
  const parts = [field("Name", "name", { required: true, maxLength: 100 }, "The log shows it with all that they do"), field("Role", "role", choice(ROLES))];
  const made = await ask({ title: "Add a key", parts, submit: "Make the key", act: (values) => call("POST", "v1/keys", values) });
  if (made) await ask({ title: `The key of ${made.name}`, parts: ["It is shown only now. They sign in with it on this page.", ...secret("Key", made.key).parts] });
}

export function revokeKey(_, { id, name }) {
  const text = "It stops working at once, also where they are signed in.";
  return confirm(`Revoke the key of ${name}?`, [text], "Revoke the key", "The key is revoked.", () => call("DELETE", path`v1/keys/${id}`), { danger: true });
}

export async function askToErase(title, text, url) {
  const act = () => call("DELETE", url, undefined, { patience: SLOW_MS });
  const erased = await ask({ title, parts: [text], submit: "Erase for good", dismiss: "Back", danger: true, act });
  if (erased?.remains) await ask({ title: "Erased, but not yet from every file", parts: [sentence(erased.remains)] });
  return erased && { done: "The person is erased." };
}

export async function download(day) {
  const answer = await request("GET", `v1/export${query({ day })}`, undefined, { patience: SLOW_MS });
  const href = URL.createObjectURL(await answer.blob());
  element("a", { href, download: `jitney-${day}.zip` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return { done: "The export is downloaded." };
}
