"""Which operations may come next, given those that are still open.

A set of open work is a bit mask: one bit for each operation, and above those one for each link
that has no operation of its own. Doing an operation clears its own bit, the links that it rules
out, and whatever would have had to come before it. So links are chosen as late as possible, and
no combination of them is ever listed.
"""

from collections.abc import Iterator

from ppplugin.engines.problem import ROOT, Problem
from ppplugin.model.graph import bits


class Frontier:
    """The moves between sets of open work."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        size = len(problem.operations)
        self.operations = (1 << size) - 1
        self.certain = problem.certain
        self.inside = list(problem.controlled)
        """For each link, all its bits at any depth."""
        for index, link in enumerate(problem.links):
            if index != ROOT and not link.operations:
                for outer in (*problem.chain(index), ROOT):
                    self.inside[outer] |= 1 << size
                size += 1
        self.size = size
        self.whole = [sum(self.inside[link] for link in each.links) for each in problem.choices]
        """For each choice, the bits of all its links."""
        self.excluded = [0] * len(problem.links)
        """For each link, the bits that taking it rules out."""
        for choice, whole in zip(problem.choices, self.whole, strict=True):
            for taken in choice.links:
                self.excluded[taken] = self.excluded[choice.parent] | whole ^ self.inside[taken]
        self.start = self.inside[ROOT]

    def moves(self, work: int) -> Iterator[tuple[int, int]]:
        """Each operation that may come next, in the input's order, with the work then left."""
        problem = self._problem
        binding = work & self.certain
        for operation in bits(work & self.operations):
            if problem.before[operation] & binding:
                continue
            link = problem.link_of[operation]
            left: int | None = work & ~self.excluded[link]
            while left and (skipped := problem.before[operation] & left):
                left = self._give_up(left, problem.link_of[skipped.bit_length() - 1])
            if left is not None:
                left &= ~(1 << operation)
                yield operation, self._tidy(left, ROOT) if left > self.operations else left

    def may_end(self, work: int, link: int = ROOT) -> bool:
        """Whether all open work lies in links that can be left out."""
        if work & self.certain:
            return False
        branch = self._problem.links[link]
        return not any(work >> each & 1 for each in branch.operations) and all(
            any(self.may_end(work, each) for each in alive)
            for choice in branch.choices
            if (alive := self._alive(work, choice))
        )

    def _alive(self, work: int, choice: int) -> list[int]:
        return [link for link in self._problem.choices[choice].links if work & self.inside[link]]

    def _give_up(self, work: int, link: int) -> int | None:
        """Rule out a link, or the nearest one around it that still has an alternative."""
        for each in self._problem.chain(link):
            if work & self.whole[self._problem.links[each].choice] & ~self.inside[each]:
                return work & ~self.inside[each]
        return None

    def _tidy(self, work: int, link: int) -> int:
        """Close the choices that have no operation left, so that equal futures get equal masks."""
        for choice in self._problem.links[link].choices:
            if not work & self.whole[choice] & self.operations:
                work &= ~self.whole[choice]
            elif len(alive := self._alive(work, choice)) == 1:
                work = self._tidy(work, alive[0])
        return work
