from .headings import stated_speed as stated_speed
from .reading import MOST_POINTS as MOST_POINTS
from .reading import read_fan as read_fan
