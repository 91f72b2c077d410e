//! Workers, jobs and the record of their work. Nothing here knows of cars.
