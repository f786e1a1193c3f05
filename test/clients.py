"""What planners, jog tools and leader arms send. A plan is times, and rows of three fields."""

import math

import numpy as np

from flexjoint_adaptive.motion.request import Request


def _sampled(phases, end, spacing):
    """Of phases (start, p, v, a, jerk), with a last sample wherever the motion ends."""
    table, times = np.array(phases), np.append(np.arange(0.0, end - 1e-9, spacing), end)
    begin, p, v, a, j = table[table[:, 0].searchsorted(times, side="right") - 1].T
    t = times - begin
    return times, p + t * (v + t * (a / 2 + t * j / 6)), v + t * (a + t * j / 2), a + t * j


def _legs(waypoints, spacing, profile):
    """`profile(distance)` gives the length, acceleration and jerk of each phase of one leg."""
    phases, time = [], 0.0
    for start, end in zip(waypoints, waypoints[1:], strict=False):
        sign, p, v = np.sign(end - start), start, 0.0
        for t, a, j in profile(abs(end - start)):
            t, a, j = max(t, 0.0), sign * a, sign * j
            phases.append((time, p, v, a, j))
            p, v, time = p + t * (v + t * (a / 2 + t * j / 6)), v + t * (a + t * j / 2), time + t
    return _sampled(phases, time, spacing)


def time_optimal(waypoints, spacing, speed=5.5, push=40.0):
    """As MoveIt's TOTG: resampled, with full acceleration in the first and the last point."""

    def profile(distance):
        peak = min(speed, math.sqrt(distance * push))
        return (
            (peak / push, push, 0),
            (distance / peak - peak / push, 0, 0),
            (peak / push, -push, 0),
        )

    return _legs(waypoints, spacing, profile)


def trapezoid(waypoints, spacing, speed, push):
    """As Pilz's PTP: the same profile, with the first and the last point set to rest."""
    times, p, v, a = time_optimal(waypoints, spacing, speed, push)
    v[[0, -1]] = a[[0, -1]] = 0.0
    return times, p, v, a


def jerk_limited(waypoints, spacing, speed, push):
    """As after Ruckig: the acceleration ramps, here in up to 0.1 s."""

    def profile(distance):
        peak = min(speed, push * (math.sqrt(0.0025 + distance / push) - 0.05))
        ramp = min(0.1, peak / push)
        jerk, stay = push / ramp, peak / push - ramp
        rise = [(ramp, 0, jerk), (stay, push, 0), (ramp, push, -jerk)]
        cruise = distance / peak - stay - 2 * ramp
        return [*rise, (cruise, 0, 0), *((t, -a, -j) for t, a, j in rise)]

    return _legs(waypoints, spacing, profile)


def by_differences(waypoints, spacing, speed, push):
    """As MoveIt's older IPTP: twelve even points, each leg as fast as the differences allow."""
    p = np.linspace(waypoints[0], waypoints[-1], 12)
    h = abs(np.diff(p)) / speed
    for _ in range(2000):
        s, around = np.diff(p) / h, np.concatenate([h[:1], h, h[-1:]])
        slopes = np.concatenate([-s[:1], s, -s[-1:]])  # Each end mirrors its neighbour.
        a = 2 * np.diff(slopes) / (around[:-1] + around[1:])
        if not (hard := np.flatnonzero(abs(a) > push)).size:
            break
        h[np.clip(hard - (abs(slopes[hard]) > abs(slopes[hard + 1])), 0, len(h) - 1)] *= 1.01
    return np.append(0.0, np.cumsum(h)), p, (slopes[:-1] + slopes[1:]) / 2, a


PLANNERS = (time_optimal, trapezoid, jerk_limited, by_differences)


def with_pause(first, second, pause):
    times = np.concatenate([first[0], first[0][-1] + pause + second[0]])
    return times, *map(np.concatenate, zip(first[1:], second[1:], strict=True))


def as_request(plan, names="a", shares=(1.0,), fields=3, **options):
    """A straight line in which each joint makes its share of the plan's way."""
    rows = [np.outer(column, shares).tolist() for column in plan[1 : 1 + fields]]
    return Request(list(names), plan[0].tolist(), *rows, **options)


def leader_angle(time):
    return 0.5 * np.sin(2.2 * time) + 0.25 * np.sin(4.1 * time)


def leader(time, offset=0.0):
    """A leader arm's reading, in its encoder's steps, due at once."""
    return Request(["a"], [0.0], [[offset + 0.0015 * round(leader_angle(time) / 0.0015)]])


def trailing(times, link, angle):
    """The delay [s] that best explains the `link` from 1 s on, and the RMS error that is left."""
    delays, counted = np.arange(0.0, 0.3, 0.001), times > 1.0
    errors = [np.sqrt(np.mean((link - angle(times - delay))[counted] ** 2)) for delay in delays]
    return delays[np.argmin(errors)], min(errors)


def humble_jog(link, speed, with_velocity, period=0.034):
    """MoveIt Servo on Humble: the measured angle plus one period of the jog."""
    return Request(["a"], [period], [[link + period * speed]], [[speed]] if with_velocity else None)


def rolling_window(time, angle):
    """MoveIt Servo from Jazzy on: 0.1 s of the past and the future of `angle`, by differences."""
    p = np.array([angle(time + 0.01 * k) for k in range(-12, 11)])
    v, a = np.diff(p)[1:] / 0.01, np.diff(p, 2) / 1e-4
    return as_request((0.01 * np.arange(21), p[2:], v, a), start=time - 0.1)
