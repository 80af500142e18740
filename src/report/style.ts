export const REPORT_STYLE = `
@page { margin: 18mm; }
html { color: #1c2430; background: #fff; font: 15px/1.5 system-ui, "Segoe UI", Roboto, "DejaVu Sans", sans-serif; }
body { max-width: 720px; margin: 0 auto; padding: 32px 16px 64px; }
h1 { font-size: 1.7rem; line-height: 1.2; margin: 0; }
h2 { font-size: 1.2rem; margin: 2rem 0 0.6rem; padding-bottom: 0.2rem; border-bottom: 1px solid #d5dae1; break-after: avoid; }
h1, p { overflow-wrap: anywhere; }
td { overflow-wrap: break-word; }
p { white-space: pre-line; }
p:has(+ pre) { break-after: avoid; }
.note, header p { color: #525d6d; font-size: 0.9rem; margin-top: 0.3rem; }
.warning { border-left: 3px solid #d55e00; padding-left: 0.7rem; }
.table { margin: 0.9rem 0; overflow-x: auto; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 1.1rem 0.2rem 0; text-align: left; vertical-align: top; border-bottom: 1px solid #eceff3; }
th { font-weight: 600; white-space: nowrap; }
thead th { border-bottom-color: #8a94a3; }
.number { text-align: right; white-space: nowrap; }
figure { margin: 1rem 0; text-align: center; }
figure > svg { max-width: 100%; height: auto; }
figure, tr, .equation { break-inside: avoid; }
.equation { overflow: auto hidden; padding: 0.5rem 0 0.5rem 1.5rem; }
math { font-size: 1.1rem; font-family: "Latin Modern Math", "Cambria Math", "STIX Two Math", "DejaVu Math TeX Gyre", math; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; font-size: 0.8rem; background: #f4f6f8; padding: 0.7rem; }
@media print {
  html { font-size: 10pt; }
  body { max-width: none; padding: 0; }
  figure > svg { max-height: 21cm; }
  table { break-inside: avoid; }
  .equation, .table { overflow: visible; }
  td { overflow-wrap: anywhere; }
  pre { background: none; border: 1px solid #d5dae1; }
}`;
