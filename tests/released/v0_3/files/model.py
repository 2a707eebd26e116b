def run(inputs):
    return {"y": inputs["a"] * inputs["b"]}
