"""Dynamic programming over lists of lists, with comprehensions."""


def edit_distance(first, second):
    rows = [[0] * (len(second) + 1) for _ in range(len(first) + 1)]
    rows[0] = list(range(len(second) + 1))
    for i, a in enumerate(first, 1):
        rows[i][0] = i
        for j, b in enumerate(second, 1):
            rows[i][j] = min(rows[i - 1][j] + 1, rows[i][j - 1] + 1, rows[i - 1][j - 1] + (a != b))
    return rows[-1][-1]


def product(left, right):
    columns = list(zip(*right))  # noqa: B905
    return [[sum([a * b for a, b in zip(row, column)]) % 97 for column in columns] for row in left]  # noqa: B905


matrix = [[(row * 3 + column) % 7 for column in range(60)] for row in range(60)]
for _ in range(5):
    matrix = product(matrix, matrix)
print(edit_distance("kitten sitting " * 45, "mitten knitting " * 45), matrix[3][4])
