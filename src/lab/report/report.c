#include "lab/report/report.h"

#include "lab/report/sections.h"

static const char *const style[] = {
    ":root{color-scheme:light dark;--page:#fff;--ink:#1c2026;--faint:#59626e;--rule:#d9dde3;",
    "--panel:#f4f6f8;--bad:#9c1c14;--bad-fill:#fde3e0;--good:#1b6340;--good-fill:#e6f4ec;",
    "--c0:#0072b2;--c1:#d55e00;--c2:#009e73;--c3:#b8539a;--c4:#b88a00;--c5:#5b5b66}",
    "@media(prefers-color-scheme:dark){:root{--page:#15181d;--ink:#e4e7eb;--faint:#9ba5b1;",
    "--rule:#343a43;--panel:#1e232a;--bad:#ffb4ab;--bad-fill:#55211d;--good:#86d3aa;",
    "--good-fill:#172a21;--c0:#56b4e9;--c1:#ff8f4d;--c2:#3fd0a4;--c3:#e79ad0;--c4:#ecd54f;",
    "--c5:#b9bcc6}}",
    "body{max-width:70rem;margin:0 auto;padding:1rem 1.25rem 4rem;background:var(--page);",
    "color:var(--ink);font:16px/1.5 system-ui,sans-serif}",
    "h2{margin-top:2.5rem;padding-top:1rem;border-top:1px solid var(--rule)}",
    "h3{font-size:1rem;margin:1.5rem 0 .25rem}p,dl{max-width:50rem}a{color:var(--c0)}",
    "code{font:.9em ui-monospace,monospace}",
    "nav,.legend{display:flex;flex-wrap:wrap;gap:.2rem 1.1rem}",
    ".scroll{overflow-x:auto;margin:1.25rem 0}",
    "table{border-collapse:collapse;font-size:.875rem;font-variant-numeric:tabular-nums}",
    "caption,figcaption{text-align:left;font-weight:600;font-size:.95rem;padding-bottom:.4rem}",
    "th,td{padding:.25rem .7rem;border-bottom:1px solid var(--rule);text-align:right}",
    "th{color:var(--faint);font-weight:600;vertical-align:bottom}",
    "tr>:first-child{text-align:left;white-space:nowrap}",
    ".matrix{width:100%;font-size:.8rem}",
    ".matrix tr>th.game{writing-mode:vertical-rl;rotate:180deg;text-align:left;",
    "vertical-align:middle;white-space:nowrap;width:2.4rem}",
    ".matrix tr>:not(:first-child){text-align:center;padding:.25rem;border:2px solid var(--page)}",
    ".held{background:var(--good-fill);color:var(--good)}",
    ".broken{background:var(--bad-fill)}.broken a{color:var(--bad);font-weight:700}",
    "dl{display:grid;grid-template-columns:max-content 1fr;gap:.25rem 1rem;font-size:.9rem}",
    "dt{font-weight:600}dd{margin:0}",
    ".plots{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(26rem,100%),1fr));",
    "gap:1.5rem 2rem}figure{margin:0}svg{width:100%;display:block}",
    "text{fill:var(--ink);font-size:11.5px}.grid{stroke:var(--rule)}",
    "rect,circle{fill:currentColor}polyline{fill:none;stroke:currentColor;stroke-width:1.8}",
    "polyline.dashed{stroke-dasharray:6 4}",
    ".c0{color:var(--c0)}.c1{color:var(--c1)}.c2{color:var(--c2)}.c3{color:var(--c3)}",
    ".c4{color:var(--c4)}.c5{color:var(--c5)}",
    ".legend{list-style:none;margin:0;padding:0;justify-content:center;font-size:.85rem}",
    ".legend i{display:inline-block;width:1.6rem;margin-right:.4rem;vertical-align:middle;",
    "border-top:3px solid}.legend i.dashed{border-top-style:dashed}",
    ".trace{background:var(--panel);padding:.6rem .8rem .6rem 3rem;overflow-wrap:anywhere;",
    "font:.78rem/1.5 ui-monospace,monospace}summary{cursor:pointer}",
    ".win:target{outline:2px solid var(--bad);outline-offset:.4rem;scroll-margin:1rem}",
};

static const struct {
    const char *id;
    const char *title;
    void (*write)(struct buffer *out, const json_t *data);
} sections[] = {
    {"matrix", "Schemes and games", write_matrix},
    {"load", "Delay and load", write_load},
    {"operations", "Operations", write_operations},
    {"traffic", "Bits sent", write_traffic},
    {"delivery", "A slow, lossy link", write_delivery},
    {"comparison", "Storage and rankings", write_comparison},
    {"fingerprints", "Fingerprints", write_fingerprints},
    {"schemes", "The schemes", write_schemes},
    {"traces", "Traces of the attacks", write_traces},
};

void report_write(struct buffer *out, const json_t *data)
{
    write_format(out, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
                      "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
                      "<title>akalias lab report</title><style>\n");
    for (size_t i = 0; i < COUNT_OF(style); i++)
        write_format(out, "%s\n", style[i]);
    write_format(out, "</style></head><body>\n");
    html_element(out, "h1", "akalias lab report");
    html_element(out, "p",
                 "Each scheme for hiding the IMSI, attacked and measured on the same code. A "
                 "figure marked \"paper\" is quoted; all others come from this run of akalias "
                 "%s with seed %lld. The seed settles everything but the times of computing, which "
                 "are this machine's. `data.json`, beside this page, has the numbers.",
                 AKALIAS_VERSION, json_integer_value(lookup(data, "seed")));
    write_format(out, "<nav>");
    for (size_t i = 0; i < COUNT_OF(sections); i++)
        write_format(out, "<a href=\"#%s\">%s</a>\n", sections[i].id, sections[i].title);
    write_format(out, "</nav>\n");
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        write_format(out, "<h2 id=\"%s\">%s</h2>\n", sections[i].id, sections[i].title);
        sections[i].write(out, data);
    }
    write_format(out, "</body></html>\n");
}
