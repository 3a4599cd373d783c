"""The household simulation in plain NumPy: every draw at once, a quarter at a time.

It shares the calibration and the random numbers with the kernel, and nothing else.
"""

import numpy as np
from scipy.special import ndtr


def quarterly(rate):
    return (1 + rate) ** 0.25 - 1


def annuity(principal, rate, quarters):
    with np.errstate(all="ignore"):
        level = principal * rate / (1 - (1 + rate) ** -quarters)
        return np.where(rate > 0, level, principal / quarters)


def spread_out(rows, first, count, width):
    """Each household's rows side by side, with zeros where it has fewer."""
    places = np.arange(width)
    padded = np.append(rows, np.zeros(1, rows.dtype))
    return padded[np.where(places < count[:, None], first[:, None] + places, -1)]


class Slow:
    def __init__(self, world, scenario, luck):
        self.world, self.rules, self.luck = world, world.settings, luck
        self.scenario = scenario
        self.terms = np.array([scenario.bank_term, scenario.retail_term])
        self.funding = world.history.funding.to_dicts()
        self.width = world.households["loans"].max()
        shares = world.weights.cumsum() / world.weights.sum()
        self.drawn = np.searchsorted(shares, luck.households[:, 0, 0])

    def break_even(self, cost, risk):
        loss = self.rules.loss_given_default * risk
        return np.maximum((1 + cost) / (1 - loss) - 1, 0)

    def cap(self, cost):
        if self.rules.max_rate is not None:
            return self.rules.max_rate
        rates = self.break_even(cost, self.world.households["opening_risk"][:, 1])
        return self.rules.rate_cap * np.average(rates, weights=self.world.weights)

    def surveyed(self, record, quarter, step):
        world, funding = self.world, self.funding[quarter]
        home, cost = world.households[record], funding["cost_of_funds"]
        most = self.luck.workers.shape[2]
        jobs = spread_out(world.workers, home["first_worker"], home["workers"], most)
        loans = spread_out(world.loans, home["first_loan"], home["loans"], self.width)
        risk = np.take_along_axis(home["opening_risk"], loans["lender"], axis=1)
        offered = quarterly(np.minimum(self.break_even(cost, risk), self.cap(cost)))
        rate = np.where(np.isnan(loans["rate"]), offered, loans["rate"])
        balance = loans["balance"] * funding["debt_multiplier"]
        instalment = np.where(
            loans["quarters"] > 0,
            annuity(balance, rate, loans["quarters"]),
            loans["instalment"] * funding["instalment_multiplier"],
        )
        shock = np.exp(home["spending_sd"] * self.luck.households[:, step, 1])
        spending = np.minimum(home["usual_spending"] * shock, home["max_spending"])
        book = {"balance": balance, "rate": rate, "instalment": instalment}
        book |= {"lender": loans["lender"], "quarters": loans["quarters"]}
        return {
            # Loans taken later go round a ring of further columns.
            **{k: np.pad(v, ((0, 0), (0, max(self.terms)))) for k, v in book.items()},
            **{name: jobs[name].copy() for name in jobs.dtype.names},
            "record": record,
            "arrival": np.full(len(record), step),
            "excluded": np.zeros(len(record), int),
            "savings": home["savings"],
            "spending": spending,
            "saving": home["spare_income"] - spending,
        }

    def earn(self, state, quarter, step):
        table, luck = self.world.labour[:, quarter], self.luck.workers[:, step + 1]
        flows = {name: table[name][state["type"]] for name in table.dtype.names}
        was = state["is_unemployed"]
        chance = (1 - was) * flows["job_loss"] + was * (1 - flows["job_finding"])
        state["is_unemployed"] = luck[..., 0] < chance
        eta, zeta = (
            np.exp(sd * luck[..., n] - self.rules.mean_preserving_shocks * sd**2 / 2)
            for n, sd in ((1, flows["permanent_sd"]), (2, flows["transitory_sd"]))
        )
        lasting = flows["income_growth"] * state["permanent_income"] * eta
        state["permanent_income"] = lasting
        own = state["replacement_ratio"]
        kept = np.where(np.isnan(own), flows["replacement_ratio"], own)
        pay = lasting * zeta * np.where(state["is_unemployed"], kept, 1)
        at_risk = (lasting * flows["unemployment_rate"]).sum(1)
        return pay.sum(1), lasting.sum(1), at_risk / np.maximum(lasting.sum(1), 1e-300)

    def step(self, state, quarter, step):
        rules, homes, record = self.rules, self.world.households, state["record"]
        pay, lasting, job_risk = self.earn(state, quarter, step)
        other, mortgage = homes["other_income"][record], homes["mortgage"][record]
        income, permanent = other + pay, other + lasting

        classes = [state["lender"] == lender for lender in (0, 1)]
        debt = np.stack([(state["balance"] * each).sum(1) for each in classes])
        owed = state["balance"] * (1 + state["rate"])
        is_last = (state["quarters"] == 1) | (owed <= state["instalment"] + 1e-7)
        paid = np.where(is_last, owed, state["instalment"])
        state["balance"], state["quarters"] = owed - paid, state["quarters"] - 1
        service = mortgage + paid.sum(1)

        above = np.maximum(state["spending"] - homes["min_spending"][record], 0)
        planned = state["spending"] - (state["saving"] < 0) * rules.cut_speed * above

        floor, slopes = self.world.survey.income_floor, self.world.slopes[:, None]
        monthly, yearly = np.maximum(income, floor), 12 * np.maximum(permanent, floor)
        burden = np.minimum(service / 3 / monthly, rules.max_service_ratio)
        risk = ndtr(
            homes["score"][record].T
            + slopes["log_income"] * np.log(monthly)
            + slopes["debt_ratio"] * np.minimum(debt / yearly, rules.max_debt_ratio)
            + slopes["service_ratio"] * burden
            + slopes["unemployment_risk"] * job_risk
        )
        cost = self.funding[quarter]["cost_of_funds"] + self.scenario.added_cost
        offers, cap = self.break_even(cost, risk), self.cap(cost)
        lender = (debt[1] > debt[0]).astype(int)
        offer = np.where(lender, offers[1], offers[0])
        if rules.floating_rates:
            new = np.s_[:, self.width :]
            rates = np.take_along_axis(offers.T, state["lender"][new], axis=1)
            state["rate"][new] = quarterly(np.minimum(rates, cap))
            left = np.maximum(state["quarters"][new], 1)
            state["instalment"][new] = annuity(
                state["balance"][new], state["rate"][new], left
            )

        months = rules.permanent_multiple * permanent + rules.income_multiple * income
        limits = months, homes["peer_debt"][record], rules.debt_in_ceiling * debt.sum(0)
        ceiling = self.scenario.ceiling_scale * np.max(limits, axis=0)
        room = np.maximum(ceiling - state["balance"].sum(1), 0)
        room[rules.refuse_above_cap & (offer > cap)] = 0

        saving = 3 * income - planned - service
        growth = 1 + quarterly(self.funding[quarter]["asset_return"])
        cash = state["savings"] * growth + saving

        is_excluded = state["excluded"] > 0
        is_default = ~is_excluded & (-cash > room)
        is_out = is_excluded | is_default
        borrowed = np.where(is_out, 0, np.maximum(-cash, 0))
        rate, term = quarterly(np.minimum(offer, cap)), self.terms[lender]
        loan = {"balance": borrowed, "rate": rate, "lender": lender, "quarters": term}
        loan["instalment"] = annuity(borrowed, rate, term)
        for name, value in loan.items():
            state[name][:, self.width + step % max(self.terms)] = value
        state["balance"][is_default] = 0
        state["savings"] = np.where(is_out, state["savings"], np.maximum(cash, 0))
        state["spending"] = np.where(is_out, (3 * income - mortgage).clip(0), planned)
        state["saving"] = np.where(is_out, 0, saving)
        clock = state["excluded"] - is_excluded
        state["excluded"] = np.where(is_default, rules.exclusion, clock)
        return {"debt": debt.T, "is_default": is_default} | {
            name: state[name] for name in ("record", "arrival")
        }

    def window(self, start):
        state = self.surveyed(self.drawn, start, 0)
        rates = self.world.labour["unemployment_rate"][state["type"], start]
        state["is_unemployed"] = self.luck.workers[:, 0, :, 0] < rates
        return [self.step(state, start + n, n) for n in range(self.rules.horizon)]

    def continuous(self):
        state, ledger = self.surveyed(self.drawn, 0, 0), []
        origin = self.world.households[self.drawn]
        for step in range(len(self.funding)):
            if step:
                leaves = (state["balance"].sum(1) == 0) & (state["excluded"] == 0)
                place = (self.luck.households[:, step, 0] * origin["peers"]).astype(int)
                record = self.world.peers[origin["first_peer"] + place]
                for name, fresh in self.surveyed(record, step, step).items():
                    state[name] = np.where(leaves, fresh.T, state[name].T).T
            ledger.append(self.step(state, step, step))
        return ledger

    def outcomes(self):
        """For each result: the records, their debts, defaults and debts at default."""
        horizon = self.rules.horizon
        starts = range(len(self.funding) - horizon + 1)
        if self.rules.design == "window":
            spans = map(self.window, starts)
        else:
            ledger = self.continuous()
            spans = (ledger[start : start + horizon] for start in starts[horizon:])
        for span in spans:
            has_failed, exposure = np.zeros(len(self.drawn), bool), 0.0
            for entry in span:
                is_same = entry["arrival"] == span[0]["arrival"]
                fails = entry["is_default"] & is_same & ~has_failed
                exposure = exposure + fails * entry["debt"].sum(1)
                has_failed |= fails
            yield span[0]["record"], span[0]["debt"], has_failed, exposure

    def system(self):
        """NPL and ENPL of all bank loans, by result."""
        rows = []
        for _, debt, has_failed, exposure in self.outcomes():
            share = debt[:, 0] / debt[:, 0].sum()
            ratio = exposure / np.maximum(debt.sum(1), 1e-300)
            rows.append((share @ has_failed, share @ ratio))
        return np.array(rows)
