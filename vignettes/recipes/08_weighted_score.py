"""
How do I rank options by a weighted score?
==========================================

Fuzzy columns add and multiply as plain ones do, and sort by expected value. The bids are made-up.
"""

# %%
import io

import pyfuzzysim as fs

bids = fs.read_table(
    io.StringIO(
        "bid;price;quality;speed\n"
        "Alder;(6, 7, 8);(4, 6, 7);(7, 9, 10)\n"
        "Birch;(3, 4, 6);(8, 9, 10);(5, 6, 8)\n"
        "Cedar;(2, 3, 4);(3, 4, 6);(2, 4, 5)\n"
    )
).set_index("bid")
bids["score"] = 0.5 * bids.price + 0.3 * bids.quality + 0.2 * bids.speed
ranked = bids.sort_values("score", ascending=False)
print(ranked)

# %%
# An order says nothing of how clear it is. ``compare`` tells how possible and how necessary it is
# that the first beats each of the others.
print(fs.compare(ranked.score.iloc[0], ranked.score.iloc[1:]).round(2).to_string())
fs.plot(ranked.score.reset_index(), by="bid", fill=True).set_xlabel("score")
