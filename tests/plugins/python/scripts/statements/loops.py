for n in range(2, 12):
    for divisor in range(2, n):
        if n % divisor == 0:
            break
    else:
        print(n, end=" ")
print(n)
countdown = 3
while countdown:
    countdown -= 1
    if countdown == 1:
        continue
    print(countdown)
else:
    print("done")
growing = [1]
for item in growing:
    if item < 50:
        growing.append(item * 2)
print(growing)
try:
    assert growing == [], f"{len(growing)} left"
except AssertionError as error:
    print(error)
