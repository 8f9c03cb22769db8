import { type Content, Html, html } from "./html.ts";

const STYLE = new Html(`
:root { color-scheme: light dark; --paper: #fff; --ink: #1d2329; --soft: #59636e; --rule: #dde1e6;
  --blue: #1769c2; --orange: #c8500a; --green: #1a7f5a; }
@media (prefers-color-scheme: dark) { :root { --paper: #15191e; --ink: #e6e9ed; --soft: #9ba5b0; --rule: #333b44;
  --blue: #6cb2ff; --orange: #ff9d57; --green: #55cc9f; } }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; background: var(--paper); color: var(--ink);
  font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; } h2 { font-size: 1.1rem; }
dl { display: flex; flex-wrap: wrap; gap: .75rem 2.5rem; } dt { color: var(--soft); font-size: .875rem; }
dd { margin: 0; font-weight: 600; }
table { border-collapse: collapse; } th, td { padding: .3rem 1rem .3rem 0; border-bottom: 1px solid var(--rule); text-align: left; }
figure { margin: 1.25rem 0; overflow-x: auto; } figcaption { display: flex; flex-wrap: wrap; gap: 0 1.25rem; }
figcaption i { display: inline-block; width: 1.1rem; margin-right: .4rem; border-top: 3px solid; vertical-align: middle; }
svg { display: block; width: 100%; min-width: 40rem; } svg text { fill: var(--soft); font-size: 13px; }
.grid { stroke: var(--rule); } .band { fill: var(--soft); opacity: .15; }
.line { fill: none; stroke: currentColor; stroke-width: 1.4; stroke-linejoin: round; stroke-linecap: round; }
.blue { color: var(--blue); } .orange { color: var(--orange); } .green { color: var(--green); }
`);

/** A whole page that loads nothing and runs no script, in the reader's light or dark. */
export function page(title: string, body: Content): string {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${STYLE}</style>
<main><h1>${title}</h1>${body}</main>
</html>
`.markup;
}

/** A report's headline figures. */
export function figures(items: readonly (readonly [label: string, value: string])[]): Html {
  return html`<dl>${items.map(([label, value]) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>`;
}
