mod repairs;
mod vehicles;
