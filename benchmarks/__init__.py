"""Speed and quality measurements. Each module is a command: `python -m benchmarks.<name> --help`."""
