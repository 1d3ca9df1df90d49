# An illustrative backbone. The cities are real, the links are invented.
graph [
  node [ id 0 label "Madrid" Latitude 40.42 Longitude -3.70 ]
  node [ id 1 label "Barcelona" Latitude 41.39 Longitude 2.17 ]
  node [ id 2 label "Valencia" Latitude 39.47 Longitude -0.38 ]
  node [ id 3 label "Sevilla" Latitude 37.39 Longitude -5.98 ]
  node [ id 4 label "Zaragoza" Latitude 41.65 Longitude -0.89 ]
  node [ id 5 label "Málaga" Latitude 36.72 Longitude -4.42 ]
  node [ id 6 label "Murcia" Latitude 37.99 Longitude -1.13 ]
  node [ id 7 label "Bilbao" Latitude 43.26 Longitude -2.93 ]
  node [ id 8 label "Valladolid" Latitude 41.65 Longitude -4.72 ]
  node [ id 9 label "Vigo" Latitude 42.24 Longitude -8.72 ]
  node [ id 10 label "Oviedo" Latitude 43.36 Longitude -5.85 ]
  node [ id 11 label "León" Latitude 42.60 Longitude -5.57 ]
  node [ id 12 label "Burgos" Latitude 42.34 Longitude -3.70 ]
  node [ id 13 label "Pamplona" Latitude 42.81 Longitude -1.65 ]
  node [ id 14 label "Lleida" Latitude 41.62 Longitude 0.62 ]
  node [ id 15 label "Tarragona" Latitude 41.12 Longitude 1.25 ]
  node [ id 16 label "Albacete" Latitude 38.99 Longitude -1.86 ]
  node [ id 17 label "Granada" Latitude 37.18 Longitude -3.60 ]
  node [ id 18 label "Córdoba" Latitude 37.89 Longitude -4.78 ]
  node [ id 19 label "Mérida" Latitude 38.92 Longitude -6.34 ]
  node [ id 20 label "Salamanca" Latitude 40.97 Longitude -5.66 ]
  node [ id 21 label "Toledo" Latitude 39.86 Longitude -4.02 ]
  node [ id 22 label "Santiago" Latitude 42.88 Longitude -8.54 ]
  node [ id 23 label "Teruel" Latitude 40.34 Longitude -1.11 ]
  edge [ source 0 target 4 ]  # Madrid-Zaragoza
  edge [ source 0 target 8 ]  # Madrid-Valladolid
  edge [ source 0 target 21 ]  # Madrid-Toledo
  edge [ source 0 target 16 ]  # Madrid-Albacete
  edge [ source 4 target 14 ]  # Zaragoza-Lleida
  edge [ source 14 target 1 ]  # Lleida-Barcelona
  edge [ source 1 target 15 ]  # Barcelona-Tarragona
  edge [ source 15 target 2 ]  # Tarragona-Valencia
  edge [ source 14 target 15 ]  # Lleida-Tarragona
  edge [ source 4 target 23 ]  # Zaragoza-Teruel
  edge [ source 23 target 2 ]  # Teruel-Valencia
  edge [ source 2 target 16 ]  # Valencia-Albacete
  edge [ source 2 target 6 ]  # Valencia-Murcia
  edge [ source 16 target 6 ]  # Albacete-Murcia
  edge [ source 6 target 17 ]  # Murcia-Granada
  edge [ source 17 target 5 ]  # Granada-Málaga
  edge [ source 5 target 3 ]  # Málaga-Sevilla
  edge [ source 17 target 18 ]  # Granada-Córdoba
  edge [ source 18 target 3 ]  # Córdoba-Sevilla
  edge [ source 21 target 18 ]  # Toledo-Córdoba
  edge [ source 3 target 19 ]  # Sevilla-Mérida
  edge [ source 21 target 19 ]  # Toledo-Mérida
  edge [ source 19 target 20 ]  # Mérida-Salamanca
  edge [ source 20 target 8 ]  # Salamanca-Valladolid
  edge [ source 20 target 9 ]  # Salamanca-Vigo
  edge [ source 9 target 22 ]  # Vigo-Santiago
  edge [ source 22 target 10 ]  # Santiago-Oviedo
  edge [ source 22 target 11 ]  # Santiago-León
  edge [ source 10 target 11 ]  # Oviedo-León
  edge [ source 11 target 8 ]  # León-Valladolid
  edge [ source 10 target 7 ]  # Oviedo-Bilbao
  edge [ source 7 target 12 ]  # Bilbao-Burgos
  edge [ source 12 target 8 ]  # Burgos-Valladolid
  edge [ source 7 target 13 ]  # Bilbao-Pamplona
  edge [ source 13 target 4 ]  # Pamplona-Zaragoza
]
