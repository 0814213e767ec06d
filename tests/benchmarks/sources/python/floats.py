"""Rays against spheres, with a vector class that has operators."""

import math


class Vector:
    def __init__(self, x, y, z):
        self.x, self.y, self.z = x, y, z

    def __sub__(self, other):
        return Vector(self.x - other.x, self.y - other.y, self.z - other.z)

    def __mul__(self, factor):
        return Vector(self.x * factor, self.y * factor, self.z * factor)

    def dot(self, other):
        return self.x * other.x + self.y * other.y + self.z * other.z


def distance(origin, direction, centre, radius):
    towards = centre - origin
    along = towards.dot(direction)
    inside = radius**2 - (towards.dot(towards) - along * along)
    return along - math.sqrt(inside) if inside > 0 else math.inf


spheres = [(Vector(math.sin(n) * 2, math.cos(n), 6.0 + n), 0.9) for n in range(5)]
eye, light = Vector(0.0, 0.0, 0.0), 0.0
for row in range(250):
    for column in range(250):
        ray = Vector(column / 250 - 0.5, row / 250 - 0.5, 1.0)
        ray = ray * (1 / math.sqrt(ray.dot(ray)))
        light += 1 / min(distance(eye, ray, centre, radius) for centre, radius in spheres)
print(round(light, 6))
