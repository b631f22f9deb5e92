"""`ovdp race`, as the command line and the pages know it."""

from ovdp.models.info import ApplicationInfo

CUSTOM = ApplicationInfo(
    "race",
    "Your problem",
    "solve, or compare designs on, the problem that a script defines",
    reads=("script",),
    class_name="ovdp.models.custom.application.CustomProblem",
    examples=[
        "lasso.py --out solution.npz",
        "lasso.py --design ovdp2 --design auto --reference auto --report race.html",
    ],
)
