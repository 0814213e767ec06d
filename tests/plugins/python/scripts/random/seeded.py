import random

random.seed(42)
own = random.Random("words")
deck = list(range(40))
for source in (random, own):
    source.shuffle(deck)
    print(
        deck[:5],
        source.random(),
        source.randint(1, 6),
        source.randrange(0, 100, 5),
        source.choice("abc"),
        source.choice(range(9)),
    )
    print(
        source.sample(deck, 3),
        source.sample(range(10**9), 2),
        source.sample("ab", 3, counts=[2, 2]),
        source.gauss(0, 1),
    )
    print(
        source.choices("abc", [1, 5, 2], k=4),
        source.choices(deck, k=2),
        source.uniform(1, 2),
        source.gauss(),
        source.getrandbits(70),
    )
state = random.getstate()
first = random.random()
random.setstate(state)
print(first == random.random())
for attempt in (
    lambda: random.choice([]),
    lambda: random.sample([1], 2),
    lambda: random.randint(2, 1),
    lambda: random.sample({1}, 1),
):
    try:
        attempt()
    except (IndexError, ValueError, TypeError) as error:
        print(type(error).__name__, str(error)[:11])
