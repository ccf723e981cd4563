from ...parameters.declaration import Parameter

WFLC_PARAMETERS: tuple[Parameter, ...] = ()
