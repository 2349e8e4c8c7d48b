# others.py
import numpy as np


class FollowOneExpert:
    def __init__(self, arms, horizon):
        pass

    def select(self, t, advice, rng):
        return int(advice[0].argmax())

    def update(self, advice, arm, reward):
        pass


class StayAtTheCentre:
    def __init__(self, dimension, horizon, project):
        self.x = project(np.zeros(dimension))

    def ask(self, rng, points):
        points[:] = self.x

    def learn(self, points, losses):
        pass
