"""Multilevel splitting: the share of a function problem's space that is feasible, however small it is.

A share of 10⁻¹² is too small to be hit by uniform points, but it is the product of 17 shares of one fifth. So take
falling limits on the violation, of which the last is 0. Of uniform points within one limit, about a fifth lie within
the next. Copy those, and spread the copies by Markov chains that never leave the new limit and keep the uniform law.
The shares that passed each limit multiply to the feasible share.

- `moves` proposes the chains' steps, for each kind of space.
- `chains` runs many chains side by side, within one limit.
- `pilot` finds the limits, and tunes the moves for each.
- `populations` then estimates the share. As limits and moves are fixed by then, each population's product is unbiased
  and the populations are independent. Moves that adapt to a population's own points would bias all populations alike.
"""
