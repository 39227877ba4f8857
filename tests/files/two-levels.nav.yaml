building_name: two levels
levels:
  ground:
    vertices:
    - [0, 0, {name: goods in}]
    - [12, 0, {name: landing}]
    - [12, -8, {name: ''}]
    - [0, -8, {name: park, is_parking_spot: true}]
    - [16, 0, {name: '', lift: east}]
    lanes: [[0, 1, {}], [1, 2, {}], [2, 3, {}], [3, 0, {}], [1, 4, {}], [4, 1, {}]]
  upper:
    vertices:
    - [0, 0, {name: packing}]
    - [12, 0, {name: ''}]
    - [6, -8, {name: ''}]
    - [16, 0, {name: '', lift: east}]
    lanes: [[1, 2, {}], [2, 0, {}], [0, 1, {}], [1, 3, {}], [3, 1, {}]]
lifts:
  east: {dims: [2.5, 2.5], position: [16, 0, 0]}
