"""A workflow that waits for a person across a restart. Each command is a process of its own.

python approval.py order.state submit 1200
python approval.py order.state answer yes
"""

import argparse
from pathlib import Path

import guvm

WORKFLOW = """
if (amount > 100) {
    if (!approve("manager", amount)) { return "declined by the manager"; }
}
if (amount > 1000) {
    if (!approve("finance", amount)) { return "declined by finance"; }
}
return "paid " + amount;
"""

machine = guvm.assemble(
    "mitscript", functions={"approve": guvm.external(arity=2)}, limits=guvm.Limits(fuel=100_000, seconds=1)
)


def carry_on(context: guvm.Context, state: Path) -> None:
    match context.resume():
        case guvm.Waiting(arguments=(who, amount)):
            draft = state.with_name(state.name + ".new")
            draft.write_bytes(context.snapshot())
            draft.replace(state)  # a crash leaves the old state or the new one, never half
            print(f"waiting for {who} to approve {amount}")
        case guvm.Done(value):
            state.unlink(missing_ok=True)
            print(value)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("state", type=Path)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("submit").add_argument("amount", type=int)
    commands.add_parser("answer").add_argument("verdict", choices=["yes", "no"])
    options = parser.parse_args()
    if options.state.exists() != (options.command == "answer"):
        parser.error(f"{options.state} {'is already' if options.state.exists() else 'is not'} waiting")
    if options.command == "submit":
        context = machine.context({"amount": options.amount})
        context.start(WORKFLOW)
    else:
        context = machine.restore(options.state.read_bytes())
        context.reply(options.verdict == "yes")
    carry_on(context, options.state)


if __name__ == "__main__":
    main()
