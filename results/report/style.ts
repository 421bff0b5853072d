import { markup } from "../markup.js";

export const STYLE = markup`<style>
:root { color-scheme: light; --ink: #1f2430; --soft: #565e6c; --rule: #dfe3e8; }
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 1160px; padding: clamp(14px, 2vw, 24px) clamp(12px, 3vw, 32px) 48px; background: #fff;
  color: var(--ink); font: 16px/1.5 system-ui, Helvetica, Arial, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: clamp(1.25rem, 4vw, 1.7rem); line-height: 1.2; }
h2 { margin: 2.2rem 0 1rem; padding-bottom: .3rem; border-bottom: 1px solid var(--rule); font-size: 1.25rem; }
h3 { margin: 1.2rem 0 .5rem; font-size: 1rem; }
header > p:not(.finding) { margin: .2rem 0 .7rem; color: var(--soft); }
.finding { margin: .5rem 0; padding: .6rem .9rem; border-left: 4px solid #8a93a3; border-radius: 3px; background: #f3f5f7; }
.finding code, figcaption code { color: var(--soft); white-space: nowrap; }
.good { border-color: #00875f; background: #e9f6f0; }
.warning { border-color: #c98500; background: #fdf4df; }
.bad { border-color: #c0362c; background: #fcebe9; }
.columns { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 400px), 1fr)); gap: 24px 48px; }
.columns + .columns { margin-top: 24px; }
figure { margin: 0; max-width: 540px; break-inside: avoid; }
figure > svg { display: block; width: 100%; height: auto; }
figcaption { margin-top: .4rem; color: var(--soft); font-size: .875rem; }
figcaption b { color: var(--ink); }
dl { display: grid; grid-template-columns: fit-content(55%) 1fr; margin: 0 0 1.2rem; }
dt, dd, th, td { margin: 0; padding: .25rem 0; border-bottom: 1px solid var(--rule); font-size: .9375rem; font-variant-numeric: tabular-nums; }
dt { padding-right: 1.5rem; color: var(--soft); }
.columns > dl { align-content: start; margin: 0; }
.columns > dl:nth-child(odd) { grid-column: 1 / -1; grid-template-columns: repeat(auto-fill, 11rem minmax(9rem, 1fr)); }
.columns > dl:nth-child(odd) > dd { padding-right: .8rem; }
.lead { display: grid; gap: 0 48px; grid-template: "plot" "words" "caption" / minmax(0, 1fr); margin-top: .8rem; }
.lead > figure { display: contents; }
.lead svg { grid-area: plot; max-width: 540px; }
.lead figcaption { grid-area: caption; }
.lead > div { grid-area: words; }
.lead h2 { margin: 1.2rem 0 .5rem; font-size: 1.1rem; }
#next h2 { margin-top: .3rem; }
#next p, h3 ~ .finding { margin: .5rem 0 .3rem; font-size: .9375rem; }
@media (min-width: 900px), print { .lead { grid-template: "plot words" auto "caption words" 1fr / minmax(0, 1fr) minmax(0, 1fr); } }
.scrolls { margin-bottom: 1.2rem; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; overflow-wrap: normal; }
th, td { padding-right: .7rem; text-align: left; }
th { color: var(--soft); font-weight: 400; vertical-align: bottom; line-height: 1.25; }
td { white-space: nowrap; }
ul { margin: 0; padding-left: 1.2rem; font-size: .9375rem; }
details { margin-top: 1rem; }
summary { cursor: pointer; color: var(--soft); }
kbd { white-space: nowrap; }
code, kbd, pre { font: .8125rem/1.5 ui-monospace, Menlo, Consolas, monospace; }
pre { margin: 0; padding: .7rem .9rem; border-radius: 3px; background: #f3f5f7; white-space: pre-wrap; }
pre > span { display: inline-block; }
@media (max-width: 480px) { th, td { padding-right: .5rem; font-size: .8125rem; } pre { font-size: .75rem; } }
@media print { body { padding: 0; } h2 { break-after: avoid; } .columns { grid-template-columns: 1fr 1fr; gap: 16px; } }
</style>`;
