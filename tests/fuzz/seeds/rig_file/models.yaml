drives:
  - model: cd300e
    plant: {motor: CM10-B60T01330B, brake: true}
  - zlac8015d
