// The look of a report's page. Print is always light.
export const STYLE = `
:root { color-scheme: light; --page: #f6f7f9; --card: #fff; --ink: #1a2029; --quiet: #5b6675; --rule: #e1e5eb; --wash: #eef1f5;
  --good: #14733f; --bad: #bd2b2b; --warn: #8f5a00; --busy: #2457c5 }
@media screen and (prefers-color-scheme: dark) {
  :root { color-scheme: dark; --page: #0e1218; --card: #171d26; --ink: #e5eaf1; --quiet: #9aa6b6; --rule: #2a3340; --wash: #212935;
    --good: #58cf8d; --bad: #ff8580; --warn: #ebb650; --busy: #84aeff }
}
* { box-sizing: border-box }
html { background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, -apple-system, "Segoe UI", sans-serif; border-top: 5px solid var(--busy) }
body { max-width: 68rem; margin: 0 auto; padding: 2.5rem 1.5rem; overflow-wrap: break-word }
h1 { font-size: 2.2rem; line-height: 1.15; letter-spacing: -.02em; margin: 0 }
h1 small { display: block; margin-bottom: .5rem; color: var(--busy); font-size: .8rem; letter-spacing: .1em; text-transform: uppercase }
h2 { font-size: 1.25rem; letter-spacing: -.01em; margin: 2.5rem 0 .6rem }
h3 { font-size: 1.02rem; margin: 0 }
h3 .aside { font-weight: 400 }
p { margin: .7rem 0 }
header p, footer, .aside { color: var(--quiet) }
footer { margin-top: 3rem; font-size: .85rem }
code, pre { font: .86em/1.5 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace; white-space: pre-wrap; background: var(--wash); border-radius: 5px }
code { padding: .1em .35em; box-decoration-break: clone; -webkit-box-decoration-break: clone }
pre { margin: .5rem 0; padding: .7rem .9rem; border-left: 3px solid var(--bad); overflow-wrap: anywhere }
dl { display: grid; grid-template-columns: repeat(4, 1fr); gap: .8rem; margin: 1.6rem 0 0 }
dl div, section section, main > section > table { background: var(--card); border: 1px solid var(--rule); border-radius: 10px }
dl div, section section { padding: 1rem 1.2rem }
section section { margin: .8rem 0 }
dt, th, td::before { color: var(--quiet); font-size: .72rem; font-weight: 600; letter-spacing: .05em; text-transform: uppercase }
dd { margin: 0; color: var(--quiet); font-size: .87rem }
dt + dd { color: var(--ink); font-size: 1.9rem; font-weight: 650; letter-spacing: -.02em }
table { width: 100%; margin: .8rem 0; border-spacing: 0; font-size: .93rem; font-variant-numeric: tabular-nums }
section section > :last-child { margin-bottom: 0 }
th, td { padding: .5rem .9rem; text-align: left; vertical-align: baseline }
th { white-space: nowrap }
td { border-top: 1px solid var(--rule) }
td div { max-width: 30rem }
td:not(:first-child) code, td:last-child { overflow-wrap: anywhere }
section section :is(th, td):first-child { padding-left: 0 }
section section :is(th, td):last-child { padding-right: 0 }
.number { text-align: right }
.number, [data-label=When], [data-label=Began] { white-space: nowrap }
.number div { max-width: none }
.good { --tone: var(--good) } .bad { --tone: var(--bad) } .warn { --tone: var(--warn) } .busy { --tone: var(--busy) } .quiet { --tone: var(--quiet) }
.badge { padding: .12em .65em; border-radius: 1em; color: var(--tone); background: color-mix(in srgb, var(--tone) 12%, transparent); font-size: .82rem; font-weight: 600; white-space: nowrap }
td:has(.bar) { width: 30% }
.bar { display: block; position: relative; min-width: 7rem; height: .7rem; border-radius: 3px; background: var(--wash); overflow: hidden; print-color-adjust: exact; -webkit-print-color-adjust: exact }
.bar i { position: absolute; height: 100%; min-width: 4px; border-radius: 3px; background: var(--tone); outline: 1px solid var(--card) }
.bar .bad { background: repeating-linear-gradient(135deg, var(--tone) 0 4px, color-mix(in srgb, var(--tone) 55%, var(--card)) 4px 7px) }
@media screen and (max-width: 50rem) {
  body { padding: 1.5rem .9rem }
  h1 { font-size: 1.6rem }
  dl { grid-template-columns: 1fr 1fr }
  dl div, section section { padding: .8rem .9rem }
  dt + dd { font-size: 1.5rem }
  table, tbody { display: block }
  thead, td:empty { display: none }
  tr { display: flex; flex-wrap: wrap; gap: .4rem 1.2rem; padding: .7rem .9rem }
  tr:has(.number + .number + .number) { display: grid; grid-template-columns: repeat(3, 1fr); column-gap: .6rem }
  tr:has(.number + .number:nth-child(8)) { grid-template-columns: repeat(4, 1fr) }
  tr:has(.number + .number:nth-child(8)) td:empty { display: block; visibility: hidden }
  tr + tr, section section tr { border-top: 1px solid var(--rule) }
  section section tr { padding-inline: 0 }
  td, td.number { padding: 0; border: 0; max-width: 100%; text-align: left; overflow-wrap: anywhere; white-space: normal }
  td::before { content: attr(data-label); font-size: .64rem }
  td:has(.bar) { width: 100% }
  td div { max-width: none }
}
@media print {
  html { background: none; border: 0; font-size: 9pt }
  body { max-width: none; padding: 0 }
  h2, h3 { break-after: avoid }
  tr, pre, dl, section section { break-inside: avoid }
}
`;
