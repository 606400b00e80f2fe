mod closed_loop;
mod repairs;
mod speed_scaling;
mod vehicles;
