"""The experiments of Vlcekova (2019) on the Nepal case, run again and reported."""
