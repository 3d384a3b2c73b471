from .peaks import peak as peak
from .reproduction import elasticities as elasticities
from .reproduction import growth_index as growth_index
from .reproduction import reproduction_numbers as reproduction_numbers
from .stability import equilibria as equilibria
