"""The five draws, marked on one number."""

import pyfuzzysim as fs

ax = fs.plot(fs.from_trapezoids([[0, 2, 5.5, 9]]), fill=True)
ax.axvline(4, color="0.4", linestyle=":")
ax.text(4.1, 0.5, "original")
spans = {
    "spread_left": (0, 2),
    "core_left": (2, 4),
    "core_right": (4, 5.5),
    "spread_right": (5.5, 9),
}
for name, (start, stop) in spans.items():
    ax.annotate("", (start, 1.07), (stop, 1.07), arrowprops={"arrowstyle": "<->"})
    ax.text((start + stop) / 2, 1.12, name, ha="center")
ax.set(ylim=(0, 1.25), yticks=[0, 0.5, 1])
