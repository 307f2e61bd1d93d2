"""Reruns each paper's headline comparison on the public files."""

import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.report import PAGES, arguments, publish

PAPERS = ("mo_p3", "pareto_boa", "coin", "peo", "nsga2")


def main():
    parser = arguments(__doc__)
    parser.add_argument("--quick", action="store_true", help="a small sample, to see that everything runs")
    parser.add_argument("--only", choices=PAPERS, action="append", help="one paper; may be repeated")
    parser.add_argument("--seeds", type=int, help="runs of each method on each problem (5, or 2 with --quick)")
    given = parser.parse_args()
    seeds = (2 if given.quick else 5) if given.seeds is None else given.seeds
    if seeds < 1:
        parser.error("--seeds must be 1 or more")
    if not given.data.is_dir():
        parser.error(f"{given.data} is not a folder")
    if given.quick and given.write:
        parser.error("--quick runs too little to be published; leave out --quick or --write")
    plots_folder = PAGES if given.write else Path(tempfile.mkdtemp(prefix="paretoplan-plots-"))
    for paper in given.only or PAPERS:
        text = import_module(f"{__package__}.{paper}").run(given.data, seeds, given.quick, plots_folder)
        publish("papers.md", paper, text, given.write)
    print(f"The plots are in {plots_folder}.")


if __name__ == "__main__":
    main()
