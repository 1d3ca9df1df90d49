import sys
from pathlib import Path


def main() -> None:
    from relplan.errors import InputError
    from relplan.scenario.files import files_on_disk
    from relplan.stages.analyses import read_scenario
    from relplan.stages.runner import run_scenario

    try:
        results = run_scenario(read_scenario(files_on_disk(Path(sys.argv[2]))))
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    print(*results.warnings, sep="\n", file=sys.stderr)
    print(results.to_json())
    sys.exit(0 if results.passed else 1)
