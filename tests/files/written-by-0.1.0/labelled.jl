# fastmpl: {"labels": ["=1+1", "'=1+1", "Zürich HB"]}
A = [
  7/3 -Inf 0
  0.1 -2 -Inf
  -Inf 5 100/3
];
