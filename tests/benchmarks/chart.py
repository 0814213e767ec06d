"""The comparison with the peers as a picture."""

COLOURS = ["#1f5fbf", "#5a8fdc", "#9dbbe8", "#e08a00", "#2e9e6b", "#b0489b", "#777777"]
MARKERS = "DvdosP^"


def draw(results, path):
    import matplotlib

    matplotlib.use("Agg")
    from matplotlib import pyplot

    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "guvm", "font.size": 10})
    figure, axes = pyplot.subplots(figsize=(9, 4.2), layout="constrained")
    works = list(results)
    for name, colour, marker in zip(list(results[works[0]])[1:], COLOURS, MARKERS, strict=True):
        points = [(row[name], index) for index, row in enumerate(results.values()) if row[name]]
        ours = name == "guvm"
        axes.scatter(
            *zip(*points, strict=True),
            label=name,
            color=colour,
            marker=marker,
            s=80 if ours else 45,
            zorder=3 + ours,
        )
    axes.axvline(1, color="black", linewidth=1)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:,g}x")
    axes.set_yticks(range(len(works)), works)
    axes.invert_yaxis()
    axes.grid(color="#e4e4e4")
    axes.set_xlabel("time over plain Python (left is faster)")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=6, frameon=False, columnspacing=1, handletextpad=0.1)
    figure.savefig(path, metadata={"Date": None} if str(path).endswith(".svg") else None)
