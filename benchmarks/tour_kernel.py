"""Pricing every person's week, beside the plain C loop of `tours.c`. Both must find the same values."""

from functools import partial
from typing import Any

import jax
import numpy as np
from jax import lax

import sspjax
from sspjax.dag.hints import COMPILER_OPTIONS, TOUR_OPTIONS, native, traced_with
from sspjax.device.samples import ascent_of
from sspjax.tours import pricing
from sspjax.tours.pricing import Terms, TourLayers


def case(people: int, activities: int, seed: int) -> tuple[TourLayers, Terms]:
    """A shop's tours, and random terms for each person."""
    job = ascent_of(sspjax.generate(7, people, activities, seed, contracts=True))
    family, crew = job.given.tensors.families[-1], job.state.crew
    weights = np.random.default_rng(0).integers(-100, 11, family.cost.shape) * job.packed.scaled(1).round()
    return family.layers, Terms(
        weights.astype(np.float32), crew.recent[1], crew.own_prices, crew.missed_at, crew.amounts
    )


def ours(layers: TourLayers, terms: Terms) -> tuple[Any, np.ndarray]:
    """A function that prices everyone in turn, and their values."""

    def everyone(layers: TourLayers, terms: Terms) -> Any:
        def turn(scratch: Any, own: Any) -> Any:
            found, scratch = layers.cheapest(*own, scratch)
            return scratch, (found.word, found.fee)

        return lax.scan(turn, layers.scratch(), (np.arange(layers.family.units, dtype=np.int32), terms))[1]

    with traced_with(hints=True):
        program = jax.jit(native(everyone)).lower(layers, terms).compile(COMPILER_OPTIONS | TOUR_OPTIONS)
    price = partial(program, *jax.device_put((layers, terms)))
    words, fees = map(np.asarray, price())
    words = words[:, : layers.family.layers]
    paid = np.take_along_axis(terms.weights, np.maximum(words, 0)[:, None], 1)[:, 0].sum(1, where=words >= 0)
    changes = ((words[:, 1:] != words[:, :-1]) & (words[:, 1:] >= 0) & (words[:, :-1] >= 0)).sum(1)
    return price, fees + paid + changes * layers.rules.change


def c_arguments(layers: TourLayers, terms: Terms) -> list[np.ndarray]:
    """Those of `price_tours`. The days' fees and bands are worked out beforehand, which favours C."""
    family, skills = layers.family, layers.skills

    def days_of(person: Any, own: Terms) -> Any:
        tracked = pricing._tracked(family, person, own.urgency)
        return pricing._days(jax.device_put(layers), person, own, tracked, jax.numpy.ones(family.resources + 1, bool))

    days = jax.tree.map(np.asarray, jax.vmap(days_of)(layers.people, terms))
    shapes = jax.tree.map(lambda table: table[skills.shapes], layers.shapes)
    needed = np.zeros((family.units, family.layers), np.int32)
    for own, pieces, template, start in zip(needed, shapes.pieces, shapes.template, shapes.start):
        offset, length = np.moveaxis(pieces[template[start >= 0]], 3, 0)
        np.maximum.at(own, offset + start[start >= 0, None, None], length)
    names = "units slots layers piece_layers days moves templates placements stages"
    names += " slices arcs_per_slice states sources lanes margin"
    sizes = np.array([*(getattr(family, name) for name in names.split()), layers.rules.change])
    of_people = terms.weights, skills.shortest, skills.reach, needed, shapes.pieces, shapes.template, shapes.start
    of_days = days.graph, days.cost, days.shift, days.opening_cost[:, 0, 0]
    return [sizes, *of_people, *of_days, *layers.graphs, np.zeros(family.units, np.float32), np.zeros_like(needed)]
