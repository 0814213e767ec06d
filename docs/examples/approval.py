"""A workflow that asks two people at once, and waits across restarts. Each command is a process of its own.

python approval.py order.state submit 1200
python approval.py order.state answer finance yes
python approval.py order.state answer manager yes
"""

import argparse
from pathlib import Path

import guvm

WORKFLOW = """
import asyncio

async def ask(who):
    return approve(who, amount)  # This stops only the task that called it.

approvers = [who for who, above in (("manager", 100), ("finance", 1000)) if amount > above]
verdicts = await asyncio.gather(*map(ask, approvers))
against = [who for who, agreed in zip(approvers, verdicts) if not agreed]
f"declined by {' and '.join(against)}" if against else f"paid {amount}"
"""

machine = guvm.assemble(
    "python", functions={"approve": guvm.external(arity=2)}, limits=guvm.Limits(fuel=100_000, seconds=10)
)


def carry_on(context: guvm.Context, state: Path) -> None:
    match context.resume():
        case guvm.Waiting():
            draft = state.with_name(state.name + ".new")
            draft.write_bytes(context.snapshot())
            draft.replace(state)  # A crash leaves the old state or the new one, never half.
            for call in context.waiting:
                print("waiting for {} to approve {}".format(*call.arguments))
        case guvm.Done(value):
            state.unlink(missing_ok=True)
            print(value)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("state", type=Path)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("submit").add_argument("amount", type=int)
    answer = commands.add_parser("answer")
    answer.add_argument("who")
    answer.add_argument("verdict", choices=["yes", "no"])
    options = parser.parse_args()
    if options.state.exists() != (options.command == "answer"):
        parser.error(f"{options.state} {'is already' if options.state.exists() else 'is not'} waiting")
    if options.command == "submit":
        context = machine.context({"amount": options.amount})
        context.start(WORKFLOW)
    else:
        context = machine.restore(options.state.read_bytes())
        calls = {call.arguments[0]: call for call in context.waiting}
        if options.who not in calls:
            parser.error(f"the order is waiting for {' and '.join(calls)}, not for {options.who}")
        context.reply(options.verdict == "yes", to=calls[options.who])
    carry_on(context, options.state)


if __name__ == "__main__":
    main()
