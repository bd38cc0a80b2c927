#pragma once

namespace batteryrul::html {

// The colours are Okabe and Ito's, which readers with colour blindness can tell apart.
inline constexpr const char* kStyle = R"(
:root{color-scheme:light dark;--paper:#fff;--ink:#1b1f24;--grey:#69727d;--rule:#dde1e6;--tint:#f3f5f7;
--warn:#8a4b00;--with:0 114 178;--against:213 94 0;--c0:#0072b2;--c1:#d55e00;--c2:#009e73;--c3:#cc79a7;
--c4:#e69f00;--c5:#56b4e9;--c6:#7a5cc6;--c7:#8c8c00}
@media screen and (prefers-color-scheme:dark){:root{--paper:#14171b;--ink:#e4e7eb;--grey:#9aa4af;
--rule:#30363d;--tint:#1e2329;--warn:#f0b35a;--with:86 180 233;--c0:#56b4e9;--c1:#ff8a3d;--c2:#2fcf9f;
--c5:#3d8bd4;--c6:#a88ff0;--c7:#f0e442}}
body{background:var(--paper);color:var(--ink);font:15px/1.45 system-ui,sans-serif;max-width:1180px;
margin:0 auto;padding:16px 24px 48px;overflow-wrap:anywhere}
h1{font-size:26px;margin:12px 0 4px}
h2{font-size:19px;margin:32px 0 8px;border-bottom:1px solid var(--rule);padding-bottom:4px}
h3{font-size:15px;margin:16px 0 4px}
p{margin:6px 0}
.quiet,.legend{color:var(--grey);font-size:13px}
.limits,.warned{color:var(--warn)}.limits{padding-left:20px}
.scroll{overflow-x:auto}
table{border-collapse:collapse;font-size:13px;font-variant-numeric:tabular-nums;overflow-wrap:normal}
th,td{padding:3px 8px;text-align:right;border-bottom:1px solid var(--rule)}
.t{text-align:left}
.scroll+.scroll{margin-top:12px}
.wrapping .t{overflow-wrap:anywhere}.wrapping td:first-child{white-space:nowrap}
tr.model{font-weight:600;background:var(--tint)}
.matrix{font-size:11px}.matrix td{text-align:center;padding:3px 2px;min-width:28px;print-color-adjust:exact}
.matrix th{font-weight:400;white-space:nowrap}
.charts,.panels{display:grid;gap:12px 24px}
.charts{grid-template-columns:repeat(auto-fill,minmax(min(440px,100%),1fr))}
.panels{grid-template-columns:repeat(auto-fill,minmax(240px,1fr));gap:8px}
.charts>*{min-width:0}
figure{margin:8px 0;break-inside:avoid}
figcaption{font-weight:600;font-size:14px}
.panels figcaption{font-weight:400;font-size:13px}
svg{width:100%;display:block}
svg text{font-size:22px;fill:var(--grey);text-anchor:middle}
svg .end text{text-anchor:end}
.grid{stroke:var(--rule);stroke-width:1.5;fill:none}
.line{stroke:currentColor;stroke-width:4;fill:none;stroke-linecap:round;stroke-linejoin:round}
.band{fill:currentColor;opacity:.22}
.thin{stroke-width:2;opacity:.55}
.thin:hover{stroke-width:6;opacity:1}
.dashed{stroke-dasharray:12 10;stroke-width:3}
.dotted{stroke-dasharray:1 9}
.mixed{stroke-dasharray:18 8 1 8;stroke-width:3}
.dots{stroke-width:9}
.q0{color:#7b3294}.q1{color:#3b6bb5}.q2{color:#21918c}.q3{color:#5ec962}.q4{color:#e6b800}
.faint{stroke-width:2}
.legend span{display:inline-block;margin-right:14px}
.legend svg{display:inline;width:24px;height:12px;margin-right:5px}
.ink{color:var(--ink)}.grey{color:var(--grey)}
.c0{color:var(--c0)}.c1{color:var(--c1)}.c2{color:var(--c2)}.c3{color:var(--c3)}
.c4{color:var(--c4)}.c5{color:var(--c5)}.c6{color:var(--c6)}.c7{color:var(--c7)}
.columns{columns:330px}.columns .scroll{overflow:visible}.columns td{overflow-wrap:anywhere}
.columns td:first-child{white-space:nowrap}.columns thead{display:none}.columns table{width:100%}
.lead{font-size:17px}
.wide svg text{font-size:17px}.wide .line{stroke-width:2.5}.wide .dashed{stroke-dasharray:7 7;stroke-width:2}
.wide .thin{stroke-width:1.4;opacity:.75}.wide .legend .line{stroke-width:4;opacity:1}
.cells td,.cells th{vertical-align:top;padding:3px 6px}.cells td:first-child{overflow-wrap:anywhere;min-width:110px}
.cells .noted td:last-child{min-width:150px}
@media screen and (max-width:600px){body{padding:8px 12px 32px}h1{font-size:21px}.lead{font-size:15px}
.charts svg text{font-size:28px}.wide svg text{font-size:34px}.wide .line{stroke-width:5}.wide .thin{stroke-width:2.5}}
summary{cursor:pointer;margin:8px 0}
@media print{body{padding:0;font-size:12px;max-width:none}h2,h3{break-after:avoid}tr{break-inside:avoid}
table{font-size:9px}thead th{overflow-wrap:anywhere}th,td{padding:2px 4px}.scroll{overflow:visible}.matrix td{min-width:0}
.charts{grid-template-columns:1fr 1fr}.panels{grid-template-columns:repeat(4,1fr)}
.cells .noted td:last-child{min-width:0}
.more:not([open]){display:none}}
)";

}  // namespace batteryrul::html
