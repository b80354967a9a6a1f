"""The experiment in section 5 of Abate, Cimatti, Micheli and Mufid (2020), and what they found."""

from typing import NamedTuple


class Published(NamedTuple):
    cross_over: int
    n_star: int


# The table of the paper's appendix, by (n, m). It prints (30, 20) twice; the second stands where
# every other n has m = n, and is read here as (30, 30).
TABLE = {
    (4, 2): Published(28, 1013),
    (4, 3): Published(37, 349),
    (4, 4): Published(42, 126),
    (6, 2): Published(31, 5488),
    (6, 4): Published(34, 640),
    (6, 6): Published(42, 186),
    (8, 4): Published(42, 4208),
    (8, 6): Published(45, 220),
    (8, 8): Published(46, 320),
    (10, 6): Published(52, 659),
    (10, 8): Published(45, 285),
    (10, 10): Published(47, 733),
    (20, 12): Published(69, 273),
    (20, 16): Published(76, 464),
    (20, 20): Published(87, 478),
    (30, 10): Published(99, 455),
    (30, 20): Published(103, 698),
    (30, 30): Published(127, 328),
    (40, 20): Published(117, 385),
    (40, 30): Published(144, 345),
    (40, 40): Published(164, 619),
}
MAX_STEPS = 10_000
