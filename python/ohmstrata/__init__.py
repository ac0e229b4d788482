from ohmstrata._errors import InputError
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._log import LogOperator, simulate_log
from ohmstrata.forward._runtime import get_threads, set_threads
from ohmstrata.instruments._catalogue import tool
from ohmstrata.instruments._electrodes import Tool
