"""Each paper's headline comparison, rerun on the public files.

A paper's module has `run(data, seeds, quick, plots_folder) -> str`, where `seeds` is how many seeds to run. It returns
Markdown for its section of the page, and links the plots that it saves by their bare file names.
"""
