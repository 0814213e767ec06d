import string
from string import Template

print(string.capwords(" two  wOrds "), string.capwords("a-b", "-"), string.punctuation, string.hexdigits)
template = Template("$who owes ${amount}0$$ to $who_2.\n$ $9 ${bad")
print(template.safe_substitute({"who": "Ann", "amount": 1}, amount=2))
print(template.get_identifiers(), template.is_valid(), Template("$a").is_valid())
for values in ({}, {"who": 1, "amount": 2, "who_2": 3}):
    try:
        template.substitute(values)
    except (KeyError, ValueError) as error:
        print(repr(error))


class Percent(Template):
    delimiter = "%"


print(Percent("%a %% $a").substitute(a=[1]))
