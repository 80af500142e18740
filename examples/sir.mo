model SIR "An outbreak in a town of 10,000"
  parameter Real beta = 0.3 "infectious contacts each day";
  parameter Real gamma = 0.1 "recoveries each day, for each person ill";
  parameter Real N = 10000 "population";
  Real S "susceptible";
  Real I(start = 10, fixed = true) "infected";
  Real R(start = 0, fixed = true) "recovered";
initial equation
  S + I + R = N;
equation
  der(S) = -beta * S * I / N;
  der(I) = beta * S * I / N - gamma * I;
  der(R) = gamma * I;
  annotation(experiment(StopTime = 160, Interval = 1));
end SIR;
