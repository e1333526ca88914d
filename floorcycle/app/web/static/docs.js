// Without validatorUrl, Swagger UI would send the API's address to swagger.io for a badge.
SwaggerUIBundle({ url: "/openapi.json", dom_id: "#docs", validatorUrl: null, defaultModelsExpandDepth: -1 });
