"""Coverage-guided fuzzing. It needs `pip install atheris`, and pytest does not collect it.

    python -m tests.support.fuzz_atheris TARGET FOLDER -max_total_time=60

TARGET is a machine's name, `python-snapshots`, `toml` or `verifier`. FOLDER keeps the inputs from one run to
the next. Further arguments go to libFuzzer. An input that fails is saved in FOLDER; make it a test.
"""

import pkgutil
import sys
from functools import partial
from importlib import import_module
from pathlib import Path

import atheris


def main(target, folder, *flags):
    plugins = [module.name for module in pkgutil.iter_modules() if module.name.startswith("guvm_")]
    # The engines are left out: they read their own frames, and would slow every input.
    with atheris.instrument_imports(include=["guvm", *plugins], exclude=["guvm.engines", "guvm.host"]):
        for name in ("guvm.assembly.config", "guvm_core.lowering", *plugins):
            import_module(name)
        from guvm_python.modules import MODULES
        from tests.plugins.python.safety import fuzzing as python

        from . import fuzzing

        for module in MODULES if target.startswith("python") else ():
            module.load()

    inputs = Path(folder, target)
    inputs.mkdir(parents=True, exist_ok=True)
    if target == "verifier":
        seeds, check = [], fuzzing.check_instructions
    elif target == "python":
        seeds, check = python.snippets(), partial(fuzzing.check_source, target)
    elif target == "python-snapshots":
        seeds, check = [], python.check_snapshot
    elif target == "toml":
        seeds, check = (
            [fuzzing.CONFIGURATION],
            partial(fuzzing.check_configuration, Path(folder, "guvm.toml")),
        )
    else:
        seeds, check = fuzzing.samples(target), partial(fuzzing.check_source, target)
    for number, seed in enumerate(seeds):
        (inputs / f"seed-{number}").write_text(seed, encoding="utf-8")

    def one(data):
        check(data)

    atheris.Setup([sys.argv[0], str(inputs), f"-artifact_prefix={inputs}-", "-max_len=1500", *flags], one)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
