"""Typical mistakes and short cuts, each with the points that it should lose.

A case is (edits to the reference solution, {question: points lost}, words in the feedback).
"""


def edit(*pairs):
    return {"replace": list(pairs)}


def redefine(source):
    return {"after": [source]}


MISTAKES = {
    "1-measurements": {
        "transposed matrix": (
            edit(
                (
                    "[names.index(effect), names.index(cause)]",
                    "[names.index(cause), names.index(effect)]",
                )
            ),
            {"q1": 2},
            "transposed",
        ),
        "length off by one": (edit(("int(k) + 1)", "int(k))")), {"q4": 3}, "off by one"),
        "reversed paths": (
            edit(("(observed[j], observed[i],", "(observed[i], observed[j],")),
            {"q4": 3},
            "reversed",
        ),
        "paths that cancel": (edit(("(A != 0).astype(float)", "A")), {"q4": 1}, "cannot cancel"),
        "wrong way round in time": (
            edit(("old @ np.diag(variances[n:]) @ new.T", "new @ np.diag(variances[n:]) @ old.T")),
            {"q5": 2},
            "transposed",
        ),
        "pasted constants": (
            redefine(
                "transition_matrix = lambda *_: np.array([[0, 0], [0.7, -0.2]])\n"
                "measurements = lambda *_: {('x', 'y', 1), ('x', 'y', 2)}"
            ),
            {"q1": 2, "q4": 3},
            "passed (public): One arrow",
        ),
        "the package in disguise": (
            redefine(
                "from latentvar import LatentVAR as Mine\n"
                "def path_coefficients(A, n):\n"
                "    shrunk = Mine(A / 9, n).path_coefficients()  # made stable\n"
                "    return np.array([C * 9.0 ** (k + 1) for k, C in enumerate(shrunk)])"
            ),
            {"q3": 3, "q4": 3},
            "your own version",
        ),
    },
    "2-regression": {
        "blocks transposed": (
            edit(("gamma(column - row)", "gamma(row - column)")),
            {"q2": 3, "q3": 1, "q4": 2, "q6": 2},
            "off the diagonal",
        ),
        "leak through latent series only": (
            edit(("np.linalg.matrix_power(A, s - k)[:n, n:].T", "tilde[s - k - 1].T")),
            {"q3": 1},
            "use all of A",
        ),
        "a low peak": (
            redefine("counterexample = [[.95, -.95, .92], [-.28, 0, 0], [-.21, .27, 0]]"),
            {"q5": 2},
            "The share is 1.238",
        ),
        "the book's example and SciPy's solver": (
            redefine(
                "counterexample = [[0.4, 0.4, 0.4], [0.4, 0, 0], [0, 0.4, 0]]\n"
                "import scipy.linalg\nstate_covariance = scipy.linalg.solve_discrete_lyapunov"
            ),
            {"q1": 2, "q5": 4},
            "calls scipy",
        ),
    },
    "3-trees": {
        "DTR as printed": (
            edit(
                (
                    "possible = linkings(set(label))",
                    "l = {M: max(r for _, r in M) for M in label}\n"
                    "    R = {M: {j for j, r in M if r == l[M]} for M in label}\n"
                    "    tight = lambda k, s: l[k] == l[s] + 1 and R[s] <= R[k]\n"
                    "    possible = [{(k, s) for k in l for s in l if tight(k, s)}]",
                )
            ),
            {"q5": 3},
            "Line 13 as printed",
        ),
        "grandparents linked": (
            edit((" if not any(g in below[via] for via in below[h])", "")),
            {"q2": 2},
            "not grandparents",
        ),
        "the package's algorithms": (
            redefine(
                "dtr = lambda paths: lv.dtr(lv.Measurements(paths))\n"
                "tree_network = lambda paths: lv.hakimi(lv.Measurements(paths))"
            ),
            {"q2": 3, "q5": 5},
            "your own version",
        ),
    },
    "4-merging": {
        "one greedy run": (
            edit(
                (
                    "if max(len(groups), floor) >= len(best) or",
                    "if len(best) < len(slots(paths)) or",
                )
            ),
            {"q6": 1},
            "One greedy run is not enough",
        ),
        "the package's solver and measurements": (
            redefine(
                "fewest = lambda paths: lv.minimal_network(lv.Measurements(paths)).network\n"
                "def false_paths(network, u, v):\n"
                "    merged = nx.contracted_nodes(network, u, v)\n"
                "    return lv.measure(merged).paths - lv.measure(network).paths"
            ),
            {"q3": 3, "q6": 3},
            "your own version",
        ),
        "a fooling set for the bound": (
            edit(("b_ub=np.ones(len(members))", "b_ub=np.ones(len(members)), integrality=1")),
            {"q5": 1},
            "Allow fractions",
        ),
    },
    "5-capstone": {
        "gaps closed up": (
            edit(
                (
                    "rows, n = values.shape",
                    "values = values[~np.isnan(values).any(axis=1)]; rows, n = values.shape",
                )
            ),
            {"q1": 1, "q6": 1},
            "Lag first",
        ),
        "the raw file and no correction": (
            edit(
                (
                    "significant_paths(t_ratios(clean.to_numpy(), 4), list(clean), 0.05)",
                    "lv.fit_var(raw, 4).measurements().paths",
                )
            ),
            {"q4": 3, "q5": 2},
            "are missing and",
        ),
    },
    "6-impostors": {
        "one condition for sensors, and a reading for the driver": (
            edit(
                ("is_diagonal and keeps_step", "is_diagonal"),
                ('lv.discover(records[stories["hidden"]]).hidden_series', 'records["B"]'),
            ),
            {"q5": 1, "q7": 1},
            "for every h",
        ),
    },
}
