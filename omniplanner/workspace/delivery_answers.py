"""The manager's answers to `deliveries.questions` while they are being given: by delivery, or by product."""

from collections import defaultdict
from collections.abc import Iterable

from omniplanner.domain.units import exact
from omniplanner.workspace.deliveries import DeliveryQuestion
from omniplanner.workspace.whole_deliveries import Delivery


class Answers:
    """The manager's answers, at first the best guesses. Pass `included` to `deliveries.answer`."""

    def __init__(self, questions: Iterable[DeliveryQuestion]) -> None:
        self.questions = {each.sku: each for each in questions}
        self.included = {sku: each.spread(each.suggested) for sku, each in self.questions.items()}
        self._places: defaultdict[Delivery, list[tuple[str, int]]] = defaultdict(list)
        for sku, question in self.questions.items():
            for place, part in enumerate(question.parts):
                self._places[part.delivery].append((sku, place))

    @property
    def deliveries(self) -> list[Delivery]:
        return sorted(self._places)

    def skus(self, deliveries: Iterable[Delivery]) -> list[str]:
        return list(dict.fromkeys(sku for each in deliveries for sku, _ in self._places[each]))

    def units(self, sku: str) -> float:
        return exact(sum(self.included[sku]))

    def is_included(self, delivery: Delivery) -> bool | None:
        """Whether the stock figure includes the delivery. None if it includes only a part."""
        places = self._places[delivery]
        if all(self.included[sku][at] == self.questions[sku].parts[at].units for sku, at in places):
            return True
        return None if any(self.included[sku][at] for sku, at in places) else False

    def set_delivery(self, delivery: Delivery, included: bool) -> None:
        for sku, place in self._places[delivery]:
            self.included[sku][place] = self.questions[sku].parts[place].units if included else 0

    def set_product(self, sku: str, units: float) -> None:
        self.included[sku] = self.questions[sku].spread(units)
