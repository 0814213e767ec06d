"""Writing, splitting and counting the lines of a log."""

LEVELS = ["info", "warning", "error"]

lines = [f"{n:06d} {LEVELS[n * n % 3].upper()} user{n % 311} took {n * 37 % 1000} ms" for n in range(120_000)]
slow, by_user = 0, {}
for line in lines:
    number, level, user, _, took, _ = line.split()
    if level.lower().startswith("warn") and int(took) > 500:
        slow += 1
    by_user.setdefault(user, []).append(number.lstrip("0"))
busiest = sorted(by_user.items(), key=lambda pair: (-len(pair[1]), pair[0]))[:3]
print(slow, ", ".join(user + "=" + str(len(numbers)) for user, numbers in busiest))
