"""Writes incomplete.json with mpmath: rows of a, b (0 for the gamma law), x, and the lower and upper tails."""
import json
from mpmath import mp, mpf, exp, log, loggamma, sqrt

mp.dps = 60


def fraction(term):
    """Returns 1/(1 + term(1)/(1 + term(2)/(1 + ...)))."""
    value, c, d, k = mpf(1), mpf(1), mpf(0), 1
    while abs(c * d - 1) > 1e-45:
        t = term(k)
        c, d, k = 1 + t / c, 1 / (1 + t * d), k + 1
        value *= c * d
    return 1 / value


def beta(a, b, x):
    """Returns the lower tail. Near the mean of a large shape, it integrates the density from further out."""
    log_beta = loggamma(a) + loggamma(b) - loggamma(a + b)
    density = lambda t: exp((a - 1) * log(t) + (b - 1) * log(1 - t) - log_beta)
    start = a / (a + b) - 4 * sqrt(a * b / (a + b) ** 3)
    if min(a, b) > 1000 and x > start + 1e-55:
        return beta(a, b, start) + mp.quad(density, [start, x], method="gauss-legendre", maxdegree=4)

    def term(k):
        m = k // 2
        return x * (-(a + m) * (a + b + m) if k % 2 else m * (b - m)) / ((a + k - 1) * (a + k))

    return density(x) * x * (1 - x) / a * fraction(term)


def tails(a, b, x):
    a, b, x = mpf(a), mpf(b), mpf(x)
    if b == 0:  # the gamma law is the limit of a beta law
        b, x = mpf(10) ** 32, x / (10**32 + x)
    with mp.workdps(85):
        if x < (a + 1) / (a + b + 2):
            lower = beta(a, b, x)
            return lower, 1 - lower
        upper = beta(b, a, 1 - x)
        return 1 - upper, upper


shapes = [1e-12, 1e-6, 0.03, 0.5, 3, 49.5, 50, 400, 1e5, 1e8 + 0.3, 1e12]
rows = []
for a, b in [(a, 0) for a in shapes] + [(a, b) for i, a in enumerate(shapes) for b in shapes[i::2]]:
    mean, sd = (a / (a + b), (a * b / (a + b + 1)) ** 0.5 / (a + b)) if b else (a, a**0.5)
    unit = 1 / (a + b + 2) if b else 1
    points = [mean + z * sd for z in (-30, -5.1, -3.4, 0, 1, 4.9, 30)] + [(a + 1) * unit * f for f in (1e-9, 0.99, 1.01, 40)]
    for x in points:
        if 0 < x and (x < 1 or not b) and min(found := tails(a, b, x)) > 1e-290:
            rows.append(json.dumps([a, b, x, *map(float, found)]))
print("[\n" + ",\n".join(rows) + "\n]")
