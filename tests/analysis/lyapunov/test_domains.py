"""A solution that leaves the domain of its equations converges to nothing."""

from stability import Model, analyze

HOSTS = {"S": "b - beta*S*I - mu*S", "I": "beta*S*I - g*I"}


def test_a_root_that_stops_being_real_rules_out_global_stability():
    latent = {**HOSTS, "E": "beta*S*I - (s + mu)*E", "I": "s*E - g*I - I^2*sqrt(1 - I)"}
    assert analyze(Model(latent, infected=["E", "I"])).disease_free[0].globally_stable is None


def test_a_follower_that_can_turn_negative_may_drive_another_into_a_pole():
    for drain, proved in (("- h", None), ("+ h", True)):
        model = Model({**HOSTS, "R": f"g*I {drain} - mu*R", "Q": "1/(1 + R) - Q"}, infected=["I"])
        assert analyze(model).endemic[0].globally_stable is proved
